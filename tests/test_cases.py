"""Single formulas give the answers that others captured from live Excel, but for those set aside here."""

import json

import pytest
from workbooks import dynamic, load_cells

from drg_excel.addresses import column_letters
from drg_excel.values import ExcelError

# By formula and inputs, with the reason.
SET_ASIDE = {
    "=(3E-308-2.5E-308)=0": "Excel keeps a denormal difference, and shows it as 0. Here no value is denormal",
    '=A1&"" 5758361573115.375': "Excel scales in 64 bits, which lifts one tie at the 16th digit in about 25",
    '=IMCSC("1+i")': "one bit of the imaginary part turns the 15th digit of the text",
}
FEWEST_MATCHES = 2_633
# A few below what Linux gives, since the last bit of exp and log is the platform's.
FEWEST_IDENTICAL = 2_405
# Each case has a sheet of its own, unless its formula could see the others.
SHEETS_IN_A_BOOK = 200


def name_of(case):
    return " ".join([case["formula"], *map(str, case["cells"].values())])


def content(value):
    return dynamic(value.get("formula") or value["error"]) if isinstance(value, dict) else value


def answers(cases):
    """For each case, what each cell from Z1 should hold, and what it does."""
    cells = {}
    for number, case in enumerate(cases, 1):
        inputs = {address: content(value) for address, value in case["cells"].items() if value is not None}
        cells |= {f"Sheet{number}!{cell}": value for cell, value in (inputs | {"Z1": dynamic(case["formula"])}).items()}
    result = load_cells(cells, locale="en-US").calculate()
    for number, case in enumerate(cases, 1):
        rows = case["expect"] if isinstance(case["expect"], list) else [[case["expect"]]]
        yield [
            (ExcelError(value["error"]) if isinstance(value, dict) else value, result[f"Sheet{number}!{address}"])
            for down, row in enumerate(rows, 1)
            for across, value in enumerate(row)
            for address in [f"{column_letters(26 + across)}{down}"]
        ]


def verdict(excels, ours):
    if getattr(ours, "unsupported", False):
        return "unsupported"
    if ours == excels and isinstance(ours, bool) == isinstance(excels, bool):
        return "identical"
    is_close = type(ours) is float and type(excels) in (int, float) and abs(ours - excels) <= 1e-12 * abs(excels)
    return "within" if is_close else "wrong"


@pytest.fixture(scope="module")
def verdicts(corpus):
    """The verdicts on the cells of each case."""
    files = sorted((corpus.parent / "excel-cases").glob("*.jsonl"))
    if not files:
        pytest.skip(f"no formulas with Excel's answers beside {corpus}")
    cases = [json.loads(line) for file in files for line in file.read_text("utf-8").splitlines()]
    together = [case for case in cases if "SHEET" not in case["formula"].upper()]
    books = [together[start : start + SHEETS_IN_A_BOOK] for start in range(0, len(together), SHEETS_IN_A_BOOK)]
    books += [[case] for case in cases if "SHEET" in case["formula"].upper()]
    return [
        (case, {verdict(*pair) for pair in pairs})
        for book in books
        for case, pairs in zip(book, answers(book), strict=True)
    ]


def test_only_the_cases_set_aside_are_wrong(verdicts):
    assert {name_of(case) for case, found in verdicts if "wrong" in found} - SET_ASIDE.keys() == set()


def test_no_case_has_lost_excels_bits_or_its_support(verdicts):
    assert sum(found <= {"identical", "within"} for _, found in verdicts) >= FEWEST_MATCHES
    assert sum(found == {"identical"} for _, found in verdicts) >= FEWEST_IDENTICAL
