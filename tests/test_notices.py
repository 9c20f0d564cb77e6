"""Python, the command and HTTP give the same notices for the same inputs."""

import re
from pathlib import Path

import pytest
from workbooks import Formula, write_workbook

import drg_excel
from drg_excel.notices import NOTE_CODES, STOP_CODES
from drg_excel.web.app import create_app
from drg_excel.web.shelf import Shelf

CELLS = {
    "A1": 2.0,
    "A2": 3.0,
    "B1": Formula("=A1*A2", 6.0),
    "B2": Formula("=B1+RAND()", 6.5),
    "B3": Formula("=NOSUCH(A1)", 1.0),
    "A3": "S-1",
    "B4": Formula('=A3="S-1"', True),
}
NAMES = {"Gain": "Sheet1!$A$1", "Product": "Sheet1!$B$1", "Noisy": "Sheet1!$B$2", "Macro": "Sheet1!$B$3"}


@pytest.mark.parametrize(
    ("names", "inputs", "outputs", "codes"),
    [
        ({}, {"Gain": 4}, ["Product"], []),
        ({}, {"Product": 4}, ["Product"], ["formula-overwritten"]),
        ({}, {"Gain": 4}, [], ["random-numbers", "unsupported"]),
        ({"Example_inputs": "Sheet1!$B$4"}, {"Gain": 4, "A2": 5}, ["Product"], []),
    ],
)
def test_the_same_inputs_give_the_same_notices(run, tmp_path, names, inputs, outputs, codes):
    path = write_workbook(tmp_path / "book.xlsx", CELLS, NAMES | names)
    notices = drg_excel.load(path).calculate(inputs, outputs or None).notices
    assert [one.code for one in notices] == codes

    options = [f"--set={name}={value}" for name, value in inputs.items()] + [f"--get={name}" for name in outputs]
    assert run("calc", path, *options).err.splitlines() == [f"drg-excel: {one.message} [{one.code}]" for one in notices]

    client = create_app(Shelf([str(path)])).test_client()
    reply = client.post("/api/v1/books/book/calculate", json={"inputs": inputs, "outputs": outputs}).json
    assert reply["notices"] == [one._asdict() for one in notices]


def test_a_notice_about_inputs_is_also_a_python_warning(tmp_path):
    book = drg_excel.load(write_workbook(tmp_path / "book.xlsx", CELLS, NAMES))
    with pytest.warns(UserWarning, match="overwrites the formula") as caught:
        result = book.calculate({"Product": 4}, ["Product"])
    assert (caught[0].filename, result.notices[0].cell) == (__file__, "Sheet1!B1")


def test_one_page_documents_every_code_with_its_kind():
    page = (Path(__file__).parents[1] / "docs" / "reference" / "notices.md").read_text(encoding="utf-8")
    stops, _, notes = page.partition("## Notes")
    documented = [sorted(re.findall(r"(?m)^\| `([a-z-]+)` \|", part)) for part in (stops, notes)]
    assert documented == [sorted(STOP_CODES), sorted(NOTE_CODES)]
