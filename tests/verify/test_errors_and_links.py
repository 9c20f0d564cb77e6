"""Error values and linked workbooks earn no pass, through the library, the command and HTTP alike."""

import pytest
from workbooks import Formula, write_workbook

import drg_excel
from drg_excel.values import ExcelError
from drg_excel.web.app import create_app
from drg_excel.web.shelf import Shelf

DIV, NAME = ExcelError("#DIV/0!"), ExcelError("#NAME?")
ERRORS = {"A1": 0.0, "B1": Formula("=1/A1", DIV), "B2": Formula("=B1*2", DIV)}


@pytest.fixture
def verified(run):
    def verify_everywhere(path):
        result, outcome = drg_excel.load(path).verify(), run("verify", path)
        sent = create_app(Shelf([str(path)])).test_client().get(f"/api/v1/books/{path.stem}/verification").json
        assert outcome.code == result.exit_code
        assert outcome.out.splitlines()[-1] == sent["conclusion"] == str(result.conclusion)
        return result

    return verify_everywhere


@pytest.mark.parametrize(
    ("more", "code", "words"), [({}, 3, "0 cells agree"), ({"C1": Formula("=A1+1", 1.0)}, 0, "1 cell agrees")]
)
def test_error_values_are_counted_apart_and_named(verified, tmp_path, more, code, words):
    result = verified(write_workbook(tmp_path / "book.xlsx", ERRORS | more))
    assert result.exit_code == code
    assert f"{words} to 1e-12, 2 with the same error value (2 #DIV/0!)" in result.conclusion.text


def test_what_rests_on_the_saved_name_error_of_an_unknown_function_is_unchecked(verified, tmp_path):
    cells = {"A1": Formula("=Unknown(1)", NAME), "A2": Formula("=A1*2", NAME), "A3": Formula("=IFERROR(A2,0)", 0.0)}
    counts = verified(write_workbook(tmp_path / "book.xlsx", cells | {"B1": Formula("=1+1", 2.0)})).counts
    assert (counts["identical"], counts["unchecked"]) == (1, 3)


@pytest.mark.parametrize(
    ("formula", "source", "names", "codes"),
    [
        ("=[1]Data!A1", {"Data!A1": 0.5, "Data!A2": 7.0}, {}, []),
        ("=[1]Data!A1", {"Data!A1": 0.6}, {}, ["stale-link"]),
        ("=[1]Data!A1", {"Data!B1": 0.5}, {}, ["stale-link"]),
        ("=[1]Data!A1", {"Renamed!A1": 0.5}, {}, ["stale-link"]),
        ("=SUM([1]Data!A1:A3)", {"Data!A1": 0.5, "Data!A2": 7.0}, {}, ["stale-link"]),
        ("=[1]!Factor", {"Data!A1": 0.5}, {"Factor": "Data!$A$1"}, []),
        ("=[1]!Factor", {"Data!A1": 0.5, "Data!A2": 7.0}, {"Factor": "Data!$A$2"}, ["stale-link"]),
        ("=[1]Data!A1", {"Data!A1": "=1/2"}, {}, ["link-unread"]),
        ("=[1]Data!A1", None, {}, ["link-unread"]),
    ],
)
def test_kept_values_are_compared_with_the_workbook_in_the_same_folder(
    verified, tmp_path, formula, source, names, codes
):
    if source:
        write_workbook(tmp_path / "FACTORS.xlsx", source, names)
    result = verified(write_workbook(tmp_path / "book.xlsx", {"A1": Formula(formula, 0.5)}, link={"A1": 0.5}))
    assert [one.code for one in result.notices if "Factors.xlsx" in one.message] == codes
    assert result.exit_code == (1 if "stale-link" in codes else 0)


def test_a_stale_link_fails_a_protocol_and_stays_on_record_in_evidence(run, tmp_path):
    source = write_workbook(tmp_path / "Factors.xlsx", {"Data!A1": 0.6})
    book = write_workbook(tmp_path / "book.xlsx", {"A1": Formula("=2*[1]Data!A1", 1.0)}, link={"A1": 0.5})
    (protocol := tmp_path / "p.toml").write_text('[[case]]\nid = "T1"\nexpect = { A1 = 1 }', encoding="utf-8")
    assert drg_excel.load(book).verify(protocol=protocol).protocol.tally["failed"] == 1
    assert run("verify", book, "--allow", "stale-link").code == 0
    assert run("evidence", book, "--out", tmp_path / "package").code == 1
    source.unlink()
    assert run("evidence", "--check", tmp_path / "package").out.startswith("CONFIRMED: the package concludes FAILED")
