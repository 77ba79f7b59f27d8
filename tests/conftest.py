import csv
import json
from pathlib import Path
from typing import NamedTuple

import pytest

from ftbdd.cli.main import run

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
EXAMPLES = ROOT / "formats" / "examples"


def reference_rows(name):
    """The rows of a table of right answers; none where the shared folder is absent."""
    path = SHARED / "reference" / name
    if not path.exists():
        return []
    with path.open(encoding="utf-8") as stream:
        return list(csv.DictReader((line for line in stream if line[0] != "#"), delimiter="\t"))


def close_to(value, rel=1e-9):
    """pytest's own default would take any two numbers below 1e-12 as equal."""
    return pytest.approx(value, rel=rel, abs=0)


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the public models are not in ../shared")
    return SHARED


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def result(self):
        (result,) = self.json["results"]
        return result


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process."""

    def call(*arguments):
        status = run([str(each) for each in arguments])
        return Ran(status, *capsys.readouterr())

    return call


@pytest.fixture
def saved(tmp_path):
    """Saves a text or bytes, and gives the path."""

    def save(content, name="model.ft"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
