"""Running the workflow from tests, and the one run of the example that they share."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import pytest
from click.testing import CliRunner
from filelock import FileLock

from predsafe.cli import main

ROOT = Path(__file__).resolve().parents[1]


def snakemake_command(*args, config=(), cores=2, snakefile=ROOT / "Snakefile"):
    command = [sys.executable, "-m", "snakemake", *args, "--snakefile", snakefile, "--cores", cores]
    return [str(word) for word in command + (["--configfile", *config] if config else [])]


def snakemake(folder, *args, check=True, env=None, **options):
    """Run the project's workflow in `folder`. The result's `stdout` holds both streams."""
    return run(snakemake_command(*args, **options), folder, check=check, env=env)


def planned(folder, *args, **options):
    """The rules that a run would start."""
    output = snakemake(folder, *args, "--dry-run", **options).stdout
    return set(re.findall(r"^(\w+) +\d+$", output, re.MULTILINE)) - {"all", "total"}


def predsafe(folder, *args, check=True):
    """Run the `predsafe` command in `folder`, within this process. `stdout` holds both streams."""
    with chdir(folder):
        result = CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)
    assert not (check and result.exit_code), result.output[-6000:]
    return subprocess.CompletedProcess(args, result.exit_code, result.output)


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


def change_one_byte(file):
    """Turn the file's last digit into another, keeping its size and date."""
    content, status = bytearray(file.read_bytes()), file.stat()
    at = max(content.rfind(digit) for digit in b"123456789")
    content[at] = ord("2") if content[at] == ord("1") else ord("1")
    file.chmod(0o644)
    file.write_bytes(content)
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))


def contents(folder, *subfolders):
    """The bytes of every file under some of a project's folders, by path."""
    return {
        file.relative_to(folder).as_posix(): file.read_bytes()
        for name in subfolders
        for file in (folder / name).rglob("*")
        if file.is_file() and not file.name.startswith(".snakemake")
    }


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
