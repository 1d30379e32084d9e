import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

pytest_plugins = ["pipeline"]

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
os.environ.setdefault("JAX_NUMPY_RANK_PROMOTION", "raise")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(ROOT / ".jax_cache"))


def go_without(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


@pytest.fixture(scope="session")
def program():
    """Finds the first of some programs that is installed."""

    def find(*names):
        return next(filter(None, map(shutil.which, names)), None) or go_without(f"needs {names[0]}")

    return find


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference results that lies beside the project."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        go_without("needs the real data in ../shared")
    return folder
