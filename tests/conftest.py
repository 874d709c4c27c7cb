import functools
import os
from pathlib import Path

import pytest
from hypothesis import settings

import hopset

settings.register_profile("quick", deadline=None, derandomize=True, database=None, max_examples=100)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data():
    """The folder of real graphs: it holds SOURCES.tsv, graphs/, streets/ and formats/."""
    folder = os.environ.get("HOPSET_DATA")
    if not folder:
        pytest.skip("set HOPSET_DATA to the folder of real graphs")
    return Path(folder)


@pytest.fixture(scope="session")
def real_graph(data):
    """Reads a file of graphs/ by its name, once."""
    return functools.cache(lambda name: hopset.read_graph(data / "graphs" / name))
