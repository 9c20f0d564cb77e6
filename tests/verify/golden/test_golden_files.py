import gzip
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from internals import verifier_of
from workbooks import dynamic, write_workbook

from drg_excel import ExcelError, InputError
from drg_excel.results.status import Status
from drg_excel.verify.golden.format import spelt, value_of
from drg_excel.verify.golden.reading import read_golden
from drg_excel.verify.golden.recording import record_oracle
from drg_excel.verify.golden.waivers import read_waivers
from drg_excel.verify.golden.writing import compressed, golden_bytes

SAMPLES = Path(__file__).parent / "version-1"
CELLS = {
    "A1": 2.0,
    "A2": "=A1/3",
    "A3": '="say ""µ"""&A1',
    "A4": "=A1>1",
    "A5": "=1/(A1-2)",
    "A6": "=(1+1E-10)-1",
    "It's!A1": dynamic("=_xlfn.SEQUENCE(Count)"),
    "It's!B1": "=HALF(A1)",
}
NAMES = {"Count": "Sheet1!$A$1", "HALF": "_xlfn.LAMBDA(_xlpm.x,_xlpm.x/2)"}


@pytest.fixture
def verifier(tmp_path):
    return verifier_of(write_workbook(tmp_path / "book.xlsx", CELLS, NAMES))


@pytest.mark.parametrize(("name", "compared"), [("default.golden", 8), ("one.golden", 7)])
def test_version_1_always_opens(verifier, name, compared):
    comparison = verifier.compare(read_golden(SAMPLES / name))
    assert (comparison.status, comparison.changes) == (Status.PASSED, [])
    assert (comparison.agreeing, comparison.counts["waived"]) == (compared - 1, 1)


def test_waivers_of_version_1_always_open_and_newer_ones_are_refused(tmp_path):
    assert read_waivers(SAMPLES / "waivers.toml") == [("Sheet1!A6", 1e-16, "It subtracts nearly equal numbers.")]
    (tmp_path / "waivers.toml").write_bytes(b"version = 2")
    with pytest.raises(InputError, match="Install a newer drg-excel"):
        read_waivers(tmp_path / "waivers.toml")


@pytest.mark.parametrize(("spelling", "changed"), [("= a1 / 3.0", []), ("=A1/4", ["Sheet1!A2"])])
def test_a_release_that_printed_formulas_otherwise_has_changed_none(verifier, tmp_path, spelling, changed):
    text = (SAMPLES / "default.golden").read_text("utf-8").replace("=A1/3", spelling).replace("x,x/2", "x, x / 2")
    text, count = re.subn(r"\b[0-9a-f]{16}(?=\"? \")", "0" * 16, text)
    (tmp_path / "other.golden").write_text(text, "utf-8")
    assert count == 9
    assert [change.place for change in verifier.compare(read_golden(tmp_path / "other.golden")).changes] == changed


@given(st.floats(allow_nan=False, allow_infinity=False) | st.text(st.characters()) | st.booleans())
def test_every_value_comes_back_exactly_from_one_line(value):
    line = spelt(value)
    assert len(line.encode().decode().splitlines()) == 1
    assert repr(value_of(line)) == repr(value)


def test_inputs_of_every_kind_come_back(verifier, tmp_path):
    inputs = {"Count": 0.1, "Sheet1!C1:D2": [["a b", True], [None, ExcelError("#N/A")]]}
    (tmp_path / "a.golden").write_bytes(golden_bytes(record_oracle(verifier, inputs, 30).reference))
    reference = read_golden(tmp_path / "a.golden")
    assert (reference.inputs, reference.origin.digits) == (inputs, 30)


def test_a_golden_on_a_base_holds_only_what_differs_and_reads_as_the_whole(verifier, tmp_path):
    base, scenario = tmp_path / "default.golden.gz", tmp_path / "one.golden"
    base.write_bytes(compressed(golden_bytes(record_oracle(verifier, {}, 50).reference)))
    reference = record_oracle(verifier, {"Count": 1}, 50).reference
    scenario.write_bytes(golden_bytes(reference, base=base))
    assert b"A6" not in scenario.read_bytes()
    assert b"A2 empty" in scenario.read_bytes()
    assert golden_bytes(read_golden(scenario)) == golden_bytes(reference)

    base.write_bytes(golden_bytes(reference))
    with pytest.raises(InputError, match="has changed since"):
        read_golden(scenario)
    base.unlink()
    with pytest.raises(InputError, match="must lie beside it"):
        read_golden(scenario)


def test_compression_records_no_time_or_system():
    assert compressed(b"abc")[4:10] == b"\0\0\0\0\0\xff"
    assert gzip.decompress(compressed(b"abc")) == b"abc"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_checkout_or_an_editor_on_windows_does_no_harm(verifier, tmp_path, encoding):
    for sample in SAMPLES.iterdir():
        (tmp_path / sample.name).write_text(sample.read_text("utf-8"), encoding, newline="\r\n")
    assert verifier.compare(read_golden(tmp_path / "one.golden")).status is Status.PASSED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("golden 1", "golden 4", "Install a newer drg-excel"),
        ("\nend\n", "\n", "cut short"),
        ("A4 TRUE", "A4 nan", r"line \d+: cannot read 'A4 nan'"),
        ("A4 TRUE", "A4", "cannot read 'A4'"),
        ("A4 TRUE", "A4 TRUE\nA4 FALSE", "A4 is listed twice"),
        ("\norigin", "\n#origin", "does not state its origin"),
        ("\norigin", '\nbase "../other.golden" ""\norigin', "cannot read 'base"),
        (" 1e-16 ", " -1 ", "positive absolute bound"),
        ('results "Sheet1"', 'results "Nowhere"', "cannot read 'results"),
    ],
)
def test_a_damaged_golden_is_refused_with_the_cause(tmp_path, old, new, message):
    text = (SAMPLES / "default.golden").read_text("utf-8")
    (tmp_path / "bad.golden").write_text(text.replace(old, new), "utf-8")
    with pytest.raises(InputError, match=message):
        read_golden(tmp_path / "bad.golden")


def test_a_compressed_golden_that_is_cut_short_is_refused(tmp_path):
    (tmp_path / "bad.golden.gz").write_bytes(compressed((SAMPLES / "default.golden").read_bytes())[:-20])
    with pytest.raises(InputError, match="damaged or cut short"):
        read_golden(tmp_path / "bad.golden.gz")


@pytest.mark.parametrize(
    "text",
    [
        '[[waiver]]\narea = "A1"\nbound = 1e-9',
        '[[waiver]]\narea = "A1"\nbound = inf\nreason = "all"',
        '[[waiver]]\narea = "A1"\nbound = 1\nreason = "x"\nrelative = true',
        '[waiver]\narea = "A1"',
        "area =",
    ],
)
def test_a_waiver_needs_area_bound_and_reason(tmp_path, text):
    (tmp_path / "waivers.toml").write_text(text)
    with pytest.raises(InputError, match=r"waivers\.toml"):
        read_waivers(tmp_path / "waivers.toml")
