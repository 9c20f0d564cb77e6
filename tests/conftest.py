import os
from pathlib import Path
from typing import NamedTuple

import pytest
from gauges import write_gauge
from hypothesis import settings

import drg_excel
from drg_excel.cli import main, terminal
from drg_excel.engine.model import Model
from drg_excel.engine.run import evaluator
from drg_excel.xlsx import read_workbook

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("seeded")

evaluator.FAULTS = ()
terminal._QUIET_SECONDS = 3600  # on a busy machine, a line of progress would join the messages that tests count

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def corpus():
    """The folder of workbooks that Excel saved."""
    material = ROOT.parent / "shared" if (ROOT.parent / "shared").is_dir() else ROOT / ".corpus"
    folder = Path(os.environ.get("DRG_EXCEL_CORPUS") or material / "excel-corpus")
    if not folder.is_dir():
        pytest.skip(f"no corpus of Excel-saved workbooks at {folder}; run tools/fetch_corpus.py")
    return folder


@pytest.fixture(scope="session")
def probe(corpus):
    """The speed-test workbook that lies beside the corpus."""
    path = corpus.parent / "probe.xlsx"
    if not path.is_file():
        pytest.skip(f"no probe workbook at {path}")
    return path


@pytest.fixture(scope="session")
def samples(corpus):
    """Binary and encrypted workbooks, which lie beside the corpus."""
    folder = corpus.parent / "format-samples"
    if not folder.is_dir():
        pytest.skip(f"no workbooks at {folder}")
    return folder


@pytest.fixture(scope="session")
def field(corpus):
    """Other people's workbooks, which lie beside the corpus."""
    folder = corpus.parent / "field-corpus"
    if not folder.is_dir():
        pytest.skip(f"no workbooks at {folder}")
    return folder


@pytest.fixture(scope="session")
def gauge_path(tmp_path_factory):
    return write_gauge(tmp_path_factory.mktemp("gauge") / "gauge.xlsx")


@pytest.fixture(scope="session")
def gauge(gauge_path):
    return drg_excel.load(gauge_path)


@pytest.fixture(scope="session")
def model(gauge_path):
    return Model(read_workbook(gauge_path))


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def run(capsys):
    """Run the command line in this process: `run("verify", path).code`."""

    def run_command(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        return Outcome(ending.value.code or 0, *capsys.readouterr())

    return run_command
