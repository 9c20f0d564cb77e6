"""VBA functions in whole workbooks: reading the project, and what each command makes of it."""

import subprocess
import sys
from dataclasses import replace

import mpmath
import pytest
from vba.projects import call, function, load_macros, project, write_macro_workbook
from workbooks import Formula, write_workbook

import drg_excel
from drg_excel.errors import Refusal
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.reading.macros import decompress, read_macros

KELVIN = "Const ZERO = 273.15\nFunction Kelvin(t)\nIf t < -300 Then t = -300\nKelvin = t + ZERO\nEnd Function\n"
CELLS = {"A1": 20.0, "B1": Formula("=Kelvin(A1)", 293.15)}


@pytest.fixture
def write(tmp_path):
    return lambda source, name="book.xlsm", **options: write_macro_workbook(tmp_path / name, source, CELLS, **options)


def test_decompression_of_the_example_in_the_specification():
    packed = bytes.fromhex(
        "012FB000236161616263646582660070616768696A013808616B6C00306D6E6F700671027004107273747576107778797A003C"
    )
    assert decompress(packed, 100) == b"#aaabcdefaaaaghijaaaaaklaaamnopqaaaaaaaaaaaarstuvwxyzaaa"
    with pytest.raises(Refusal, match="over the limit"):
        decompress(packed, 10)


def test_the_project_of_an_xls_file_is_read(write):
    contents = replace(read_workbook(write("")), package=project("' 20 °C", folders=("_VBA_PROJECT_CUR", "VBA")))
    assert read_macros(contents).modules == [("Module1", ["' 20 °C"], True)]


def test_verify_passes_until_a_constant_in_the_macro_is_changed(run, write):
    assert run("verify", write(KELVIN), "--oracle").code == 0
    assert run("verify", write(KELVIN.replace("273.15", "273.16"))).code == 1


@pytest.mark.parametrize("damaged", [b"", bytes(2000), project(KELVIN)[:5000]], ids=["empty", "blank", "cut short"])
def test_a_damaged_project_leaves_its_calls_unchecked(run, write, damaged):
    outcome = run("verify", write(damaged))
    assert outcome.code == 3
    assert "the VBA project is damaged" in outcome.out


def test_code_that_writes_a_file_has_no_effect(run, write, tmp_path):
    target = tmp_path / "written.txt"
    outcome = run("verify", write(KELVIN.replace("If t", f'Open "{target}" For Output As #1\nIf t')))
    assert outcome.code == 3
    assert "module Module1, line 3: Open is not supported" in " ".join(outcome.out.split())
    assert not target.exists()


def test_a_definition_overrides_the_macro(run, write, tmp_path):
    (tmp_path / "own.lambda").write_text("KELVIN = LAMBDA(t, t + 273)")
    assert run("verify", write(KELVIN), "--define", tmp_path / "own.lambda").code == 1


def test_a_definition_overrides_a_macro_with_the_name_of_a_newer_function(run, tmp_path):
    cells = {"A1": Formula('=CONCAT("a","b")', "b-a"), "A2": Formula('=_xlfn.CONCAT("a","b")', "ab")}
    book = write_macro_workbook(tmp_path / "own.xlsm", "Function Concat(a, b)\nBeep\nEnd Function\n", cells)
    (own := tmp_path / "own.lambda").write_text('CONCAT = LAMBDA(x, y, y & "-" & x)')
    assert (run("verify", book).code, run("verify", book, "--define", own).code) == (3, 0)
    plain = write_workbook(tmp_path / "plain.xlsx", cells)
    assert "CONCAT is one of Excel's own functions" in run("verify", plain, "--define", own).err


def test_the_oracle_calculates_in_its_own_digits():
    source = (
        function("F = (1 + x / 3) - 1 + 0 * Sqr(2)", "x") + "Function G(): G = Exp(1 / 3) ^ 3 - Exp(1): End Function"
    )
    assert call(source, "=F(3E-20)") == 0
    assert mpmath.almosteq(call(source, "=F(3E-20)", digits=50), 1e-20, 1e-15, 0)
    assert abs(call(source, "=G()", digits=50)) < 1e-45


def test_copies_and_scenarios_each_get_their_own_result():
    cells = {f"A{row}": float(row) for row in range(1, 41)} | {f"B{row}": f"=F(A$1:A{row})" for row in range(1, 41)}
    book = load_macros(function("For Each c In r: F = F + c: Next", "r"), cells)
    assert book.calculate()["Sheet1!B1:B40"] == [[row * (row + 1) / 2] for row in range(1, 41)]
    results = book.calculate_many([{"Sheet1!A2": float(value)} for value in range(50)], ["Sheet1!B3"])
    assert [result["Sheet1!B3"] for result in results] == [4 + value for value in range(50)]


def test_calls_inside_other_formulas():
    source = function("F = x * 2", "x") + "Function G(): G = Array(7, 8): End Function"
    assert call(source, "=_xlfn.MAP(_xlfn.SEQUENCE(1,40),_xlfn.LAMBDA(_xlpm.n,F(_xlpm.n)))") == [list(range(2, 81, 2))]
    assert call(source, "=SUM(G())+A1", {"A1": "=G()"}) == 22


def test_a_macro_may_have_the_name_of_one_of_excels_functions():
    """Excel's own function comes first, but one that is newer than 2007 has a prefix in the file."""
    source = "Function Gamma(x): Gamma = -WorksheetFunction.Gamma(x): End Function\nFunction Min(x): End Function"
    assert [call(source, formula) for formula in ("=Gamma(4)", "=_xlfn.GAMMA(4)", "=MIN(4)")] == [-6, 6, 4]


def test_a_precedent_that_is_not_supported_is_not_hidden_by_a_handler():
    assert call(function("On Error Resume Next|F = x", "x"), "=F(A1)", {"A1": "=Missing(1)"}).unsupported


def test_explain_shows_the_call(run, write):
    lines = run("explain", write(KELVIN), "Sheet1!B1", "--steps").out.splitlines()
    assert any("Module1.Kelvin() in VBA" in line and "293.15" in line for line in lines)


@pytest.fixture
def revisions(write):
    """A workbook, the same compiled anew, and one edited in a branch that is not taken."""
    edited = KELVIN.replace("t = -300", "t = -273")
    return write(KELVIN), write(KELVIN, "compiled.xlsm", compiled=b"other"), write(edited, "edited.xlsm")


def test_diff_goes_by_the_source(run, revisions):
    book, compiled, edited = revisions
    assert run("diff", book, compiled, "--strict").code == 0
    outcome = run("diff", book, edited)
    assert outcome.code == 1
    assert all(words in outcome.out for words in ("Module1, line 3", "t = -273", "compiled code"))


def test_a_golden_goes_by_the_source(run, revisions, tmp_path):
    book, compiled, edited = revisions
    golden = tmp_path / "book.golden"
    drg_excel.load(book).record_golden(golden, source="saved")
    outcome = run("verify", compiled, "--golden", golden)
    assert outcome.code == 0
    assert "from the source, not the compiled code" in outcome.out
    outcome = run("verify", edited, "--golden", golden)
    assert outcome.code == 1
    assert "VBA module Module1" in outcome.out

    lines = [line for line in golden.read_text("utf-8").splitlines()[1:] if not line.startswith("fact ")]
    golden.write_text("\n".join(["drg-excel golden 2", *lines, ""]), "utf-8")
    assert run("verify", edited, "--golden", golden).code == 1


def test_evidence_says_what_was_checked(write, tmp_path):
    drg_excel.load(write(KELVIN)).evidence(tmp_path / "evidence")
    report = (tmp_path / "evidence" / "report.html").read_text("utf-8")
    assert "The source text was checked, and not the compiled code" in report
    assert "Module1.Kelvin" in report


def test_a_workbook_without_macros_imports_none_of_this(tmp_path):
    path = write_workbook(tmp_path / "plain.xlsx", CELLS)
    script = "import sys, drg_excel; drg_excel.load(sys.argv[1]).verify(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True, check=True).stdout
    assert "drg_excel.engine.model" in modules.split()
    assert not {"drg_excel.vba", "drg_excel.xlsx.reading.macros", "olefile"} & set(modules.split())
