import gc
import os
import sys

import pytest
from hypothesis import settings

# Where Python is told to keep no bytecode, every process that a test starts would compile all its libraries again.
sys.dont_write_bytecode = False
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
gc.set_threshold(200_000)  # as the command does

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The manual's examples go first. They compile every solver, which the other processes then find in the cache."""
    items.sort(key=lambda item: item.path.name != "test_manual.py")
    gc.freeze()


@pytest.fixture
def write(tmp_path):
    def write(text, name="data.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(text.encode(encoding))
        return path

    return write
