import pytest
from workbooks import Formula, write_workbook


@pytest.fixture
def book(tmp_path):
    """Its saved results are right, but for C1."""
    cells = {
        "A1": 2.0,
        "A2": 0.1,
        "B1": Formula("=A1*3", 6.0),
        "B2": Formula("=A2/3", 0.1 / 3),
        "B3": Formula('=IF(A1>1,"pass","fail")', "pass"),
        "C1": Formula("=A1+0.5", 2.75),
    }
    return write_workbook(tmp_path / "book.xlsx", cells, {"Gain": "Sheet1!$A$1"})


@pytest.fixture
def package(run, book, tmp_path):
    assert run("evidence", book, "--out", tmp_path / "package").code == 1
    return tmp_path / "package"
