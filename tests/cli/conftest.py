import json
from typing import NamedTuple

import pytest

from hopset.cli.run import run


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command line in an empty folder. Later arguments are not split at spaces."""
    monkeypatch.chdir(tmp_path)

    def call(line, *more):
        return Outcome(run([*line.split(), *map(str, more)]), *capfd.readouterr())

    return call
