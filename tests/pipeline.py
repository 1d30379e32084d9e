"""Running the workflow from tests, and the one run of the example that they share."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock

ROOT = Path(__file__).resolve().parents[1]


def snakemake_command(*args, config=(), cores=2, snakefile=ROOT / "Snakefile"):
    command = [sys.executable, "-m", "snakemake", *args, "--snakefile", snakefile, "--cores", cores]
    return [str(word) for word in command + (["--configfile", *config] if config else [])]


def snakemake(folder, *args, check=True, **options):
    """Run the project's workflow in `folder`. The result's `stdout` holds both streams."""
    return run(snakemake_command(*args, **options), folder, check=check)


def predsafe(folder, *args, check=True):
    """Run the `predsafe` command in `folder`."""
    return run([sys.executable, "-m", "predsafe.cli", *args], folder, check=check)


def run(command, folder, check=True, **options):
    result = subprocess.run(
        [str(word) for word in command],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        **options,
    )
    assert not (check and result.returncode), result.stdout[-6000:]
    return result


def copy_project(source, target):
    """Copy a finished project with its dates, so that the copy is up to date too."""
    shutil.copytree(source, target)
    return target


@pytest.fixture(scope="session")
def example_run(tmp_path_factory):
    """A project folder in which the example has been run. Do not write to it.

    Set PREDSAFE_EXAMPLE_RUN to such a folder to use that instead.
    """
    if finished := os.environ.get("PREDSAFE_EXAMPLE_RUN"):
        return Path(finished)
    base = tmp_path_factory.getbasetemp()
    common = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder, outcome = common / "évaluation de stock", common / "example.outcome"
    with FileLock(common / "example.lock"):
        if not outcome.exists():
            shutil.copytree(ROOT / "config", folder / "config", dirs_exist_ok=True)
            result = snakemake(folder, check=False)
            (folder / "snakemake.out").write_text(result.stdout, encoding="utf-8")
            outcome.write_text(str(result.returncode))
    if outcome.read_text() != "0":
        output = (folder / "snakemake.out").read_text(encoding="utf-8")
        pytest.fail(f"The example did not run:\n{output[-6000:]}", pytrace=False)
    return folder


@pytest.fixture
def example_copy(example_run, tmp_path):
    """The finished example in a folder of this test's own."""
    return copy_project(example_run, tmp_path / "copie du projet")
