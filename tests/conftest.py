import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("MPLBACKEND", "Agg")

# Seeded, and without deadlines: a first call may have to compile a kernel.
settings.register_profile("project", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("project")


@pytest.fixture(scope="session")
def public_data():
    """The folder of other people's instances and fronts, which the project does not hold."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public reference data is not in ../shared/data")
    return folder
