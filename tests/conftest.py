import os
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


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference results that lies beside the project."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        reason = "needs the real data in ../shared"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return folder
