"""Templates and their copies, the register, a protocol's own names, and git."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
import xlsxwriter
from workbooks import Formula, write_workbook

import drg_excel

ROOT = Path(__file__).resolve().parents[2]
GUIDE = (ROOT / "docs/guides/control.md").read_text(encoding="utf-8")


def form(path, cells=(), *, down=0, factor="B3", edit=lambda book, sheet: None):
    """B1 is unlocked, B2 validated, B3 a locked factor with a name, and B4 an unlocked formula."""
    held = {"A1": "Reading", "A2": "Limit", "A3": "k", "A4": "U", "B2": 5, "B3": 2, "B4": f"=B{1 + down}*Factor"}
    path.parent.mkdir(exist_ok=True)
    with xlsxwriter.Workbook(path) as book:
        sheet, unlocked = book.add_worksheet("S"), book.add_format({"locked": False})
        for address, value in ({"B1": None} | held | dict(cells)).items():
            sheet.write(f"{address[0]}{int(address[1]) + down}", value, unlocked if address in ("B1", "B4") else None)
        sheet.data_validation(f"B{2 + down}", {"validate": "decimal", "criteria": ">", "value": 0})
        book.define_name("Factor", f"=S!$B${int(factor[1]) + down}")
        edit(book, sheet)
    return path


def unlock_the_factor(book, sheet):
    sheet.write("B3", 3, book.add_format({"locked": False}))


def test_a_copy_passes_if_only_unlocked_validated_and_declared_cells_differ(run, tmp_path):
    master = form(tmp_path / "master.xlsx")
    assert run("diff", master, form(tmp_path / "a.xlsx", {"B1": 1.5, "B2": 7}), "--template").code == 0
    other = form(tmp_path / "b.xlsx", {"B3": 3})
    assert [run("diff", master, other, "--template", *more).code for more in ([], ["--input", "Factor"])] == [1, 0]
    assert run("diff", master, other, "--template", "--input", "Fctor").code == 2
    assert run("diff", master, other, "--input", "Factor").code == 2


@pytest.mark.parametrize(
    ("copy", "kinds"),
    [
        ({"cells": {"B4": 3}}, ["formula"]),
        ({"cells": {"B1": "=1+1"}}, ["formula"]),
        ({"cells": {"B3": 2.0000001}}, ["constant"]),
        ({"cells": {"D9": "a remark"}}, ["label"]),
        ({"factor": "B2"}, ["name"]),
        ({"down": 1, "cells": {"B1": 4}}, ["insertion"]),
        ({"edit": unlock_the_factor}, ["constant", "protection"]),
        ({"edit": lambda book, sheet: sheet.protect()}, ["protection"]),
        ({"edit": lambda book, sheet: book.add_vba_project(__file__)}, ["macro"]),
    ],
)
def test_any_other_change_fails_a_copy(tmp_path, copy, kinds):
    found = drg_excel.load(form(tmp_path / "master.xlsx")).diff(form(tmp_path / "copy.xlsx", **copy), template=True)
    assert (found.exit_code, [change.kind for change in (*found.changes, *found.safeguards)]) == (1, kinds)


def test_a_locked_cell_of_a_protected_sheet_is_no_input_though_it_is_validated(tmp_path):
    master, copy = (
        form(tmp_path / f"{limit}.xlsx", {"B2": limit}, edit=lambda book, sheet: sheet.protect()) for limit in (5, 6)
    )
    assert drg_excel.load(master).diff(copy, template=True).exit_code == 1


def test_an_array_formula_that_fills_fewer_cells_fails_a_copy(tmp_path):
    master, copy = (
        form(
            tmp_path / f"{last}.xlsx",
            edit=lambda book, sheet, last=last: sheet.write_array_formula(0, 3, last, 3, "{=B1:B3}"),
        )
        for last in (2, 1)
    )
    assert drg_excel.load(master).diff(copy, template=True).exit_code == 1


def test_a_folder_of_copies_has_a_line_each_and_passes_only_if_all_were_compared(run, tmp_path):
    master = form(tmp_path / "master.xlsx")
    assert drg_excel.check_copies(master, tmp_path).exit_code == 2  # the template is not its own copy
    assert drg_excel.check_copies(master, []).exit_code == 3
    form(tmp_path / "a.xlsx", {"B1": 1})
    assert drg_excel.check_copies(master, tmp_path).passed
    (tmp_path / "b.ods").write_bytes(b"")
    assert run("diff", master, tmp_path, "--template").code == 3
    form(tmp_path / "sub" / "c.xlsx", {"B4": 3})
    outcome = run("diff", master, tmp_path, "--template")
    assert (outcome.code, [line.split()[0] for line in outcome.out.splitlines()]) == (
        1,
        ["PASSED", "SKIPPED", "FAILED", "3"],
    )
    assert "1 formula changed (S!B4)" in outcome.out
    lines = run("diff", master, tmp_path, "--template", "--json").out.splitlines()
    assert [json.loads(line)["exit_code"] for line in lines] == [0, 3, 1]


def budget(path, reading=3.0, factor=2, top=1):
    cells = {f"A{top}": "u", f"B{top}": reading, f"A{top + 1}": "U"}
    return write_workbook(path, cells | {f"B{top + 1}": Formula(f"={factor}*B{top}", factor * reading)})


PROTOCOL = """
[names]
u = "Sheet1!B1"
Expanded = "Sheet1!B2"
[[case]]
id = "T1"
inputs = { u = 4 }
expect = { expanded = 8 }
"""


def test_a_protocols_own_names_stand_for_addresses_and_diff_says_where_they_went(run, tmp_path):
    book, protocol = budget(tmp_path / "old.xlsx"), tmp_path / "p.toml"
    protocol.write_text(PROTOCOL)
    assert run("verify", book, "--protocol", protocol).code == 0
    failed = run("verify", budget(tmp_path / "three.xlsx", factor=3), "--protocol", protocol)
    assert (failed.code, "Expanded: expected 8, calculated 12" in failed.out) == (1, True)
    moved = run("diff", book, budget(tmp_path / "new.xlsx", top=3), "--protocol", protocol).out
    assert "protocol\n  u: Sheet1!B1 -> Sheet1!B3\n  Expanded: Sheet1!B2 -> Sheet1!B4\n" in moved


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('u = "Sheet1!B1"', 'B2 = "Sheet1!B1"', "no address"),
        ('u = "Sheet1!B1"', 'u = "Shet1!B1"', "names, u: there is no sheet"),
        ('u = "Sheet1!B1"', 'u = "Sheet1!B1"\nU = "Sheet1!B7"', "listed twice"),
        ('u = "Sheet1!B1"', 'u = "Sheet1!B1"\nGain = "Sheet1!B7"', "the workbook has this name"),
        ("expanded = 8", '"Sheet1!B2" = 9, expanded = 8', "given twice"),
    ],
)
def test_a_name_with_two_meanings_or_none_is_refused(run, tmp_path, old, new, cause):
    book = write_workbook(tmp_path / "b.xlsx", {"B1": 1, "B2": "=2*B1"}, {"Gain": "Sheet1!$B$1"})
    (tmp_path / "p.toml").write_text(PROTOCOL.replace(old, new))
    outcome = run("verify", book, "--protocol", tmp_path / "p.toml")
    assert (outcome.code, cause in outcome.err) == (2, True)


@pytest.fixture
def register(tmp_path):
    """The guide's, with its files."""
    (tmp_path / "jobs").mkdir()
    budget(tmp_path / "jobs" / "17.xlsx", reading=4.0)
    drg_excel.load(budget(tmp_path / "Budget.xlsx")).record_golden(tmp_path / "Budget.golden", source="saved")
    (tmp_path / "register.toml").write_text(re.search(r"```toml\n(.*?)```", GUIDE, re.DOTALL)[1])
    return tmp_path / "register.toml"


def test_a_register_checks_each_workbook_and_copy_into_one_junit_file(run, register, tmp_path):
    assert [one.passed for one in drg_excel.verify_register(register).books] == [True, True]
    budget(tmp_path / "jobs" / "18.xlsx", factor=3)
    outcome = run("verify", register, "--junit", tmp_path / "report.xml", "--jobs", 2)
    assert (outcome.code, [line.split()[0] for line in outcome.out.splitlines()[-4:-1]]) == (
        1,
        ["PASSED", "PASSED", "FAILED"],
    )
    assert [suite.get("failures") for suite in ElementTree.parse(tmp_path / "report.xml").getroot()] == ["0", "0", "1"]
    assert run("verify", register, "--junit", register).code == 2


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ('protocol = "p.toml"', 0),
        ('cases = "cases.csv"', 1),
        ('cases = "cases.csv"\ntolerance = 1e-3', 0),
        ("tolerance = 1e-3", 2),
        ('protocol = "none.toml"', 2),
        ('goldens = "none.golden"', 2),
        ('copies = "none"', 2),
        ('copies = "jobs"', 1),
        ('golden = "Budget.golden"', 2),
        ('options = { allow = "no-such" }', 2),
        ('[[workbook]]\nfile = "None.xlsx"', 2),
    ],
)
def test_every_key_of_an_entry_counts(run, register, tmp_path, more, code):
    (tmp_path / "p.toml").write_text(PROTOCOL)
    (tmp_path / "cases.csv").write_text("Sheet1!B1,Sheet1!B2\n1,2.0001\n2,4\n")
    register.write_text(f'version = 1\n[[workbook]]\nfile = "Budget.xlsx"\n{more}\n')
    assert run("verify", register).code == code


def test_an_entrys_options_hold_for_it_alone(register, tmp_path):
    entry = '[[workbook]]\nfile = "jobs/17.xlsx"\ngoldens = "Budget.golden"\n'
    write_workbook(tmp_path / "jobs/17.xlsx", {"B1": 3.0, "B2": "=2*B1"})
    register.write_text(f"{entry}options = {{ define = 'none.lambda' }}\n{entry}")
    assert [one.exit_code for one in drg_excel.verify_register(register).books] == [2, 0]


@pytest.mark.parametrize("text", ["", "version = 1\nworkbook = []", 'version = 2\n[[workbook]]\nfile = "Budget.xlsx"'])
def test_an_empty_or_newer_register_is_refused(run, register, text):
    register.write_text(text)
    assert run("verify", register).code == 2


def test_inspect_lists_a_folder_and_drafts_a_register_that_leaves_nothing_out(run, tmp_path):
    (folder := tmp_path / "Prüf 'x'").mkdir()
    budget(folder / "a.xlsx")
    assert run("inspect", folder, "--out", tmp_path / "one.toml").code == 0
    assert run("verify", tmp_path / "one.toml").code == 0
    assert run("inspect", folder, "--out", tmp_path / "one.toml").code == 2
    (folder / "b.xlsx").write_text("damaged")
    inventory = drg_excel.inspect_folder(folder, folder / "two.toml")
    assert [isinstance(found, str) for found in inventory.books.values()] == [False, True]
    assert [one.exit_code for one in drg_excel.verify_register(folder / "two.toml").books] == [0, 2]


def test_the_text_holds_what_is_typed_and_no_result(run, tmp_path):
    cells = {"A1": "two\nlines", "A2": 0.1, "B1": Formula("=a1 * Gain", 7), "B2": "=A2*Gain", "C1": "=B1*Gain"}
    assert run("inspect", write_workbook(tmp_path / "b.xlsx", cells, {"Gain": "2"}), "--text").out.splitlines() == [
        "sheet Sheet1, visible",
        "name Gain =2",
        'Sheet1!A1 "two\\nlines"',
        "Sheet1!B1:B2 =A1*Gain",
        "Sheet1!C1 =B1*Gain",
        "Sheet1!A2 0.1",
    ]


@pytest.mark.skipif(not shutil.which("git") or os.name == "nt", reason="needs git and a POSIX shell")
def test_git_shows_a_changed_formula_and_the_hook_refuses_it(register, tmp_path, tmp_path_factory):
    command = tmp_path_factory.mktemp("bin") / "drg-excel"
    command.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m drg_excel "$@"\n')
    command.chmod(0o755)
    environment = {"PATH": f"{command.parent}:{os.environ['PATH']}", "PYTHONPATH": str(ROOT), "HOME": str(tmp_path)}

    def shell(script):
        return subprocess.run(
            ["sh", "-ec", script], cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )

    *_, textconv, hook = re.findall(r"```sh\n(.*?)```", GUIDE, re.DOTALL)
    assert (
        shell(f"git init\ngit config user.name test\ngit config user.email test@example.org\n{textconv}").returncode
        == 0
    )
    (tmp_path / ".git/hooks/pre-commit").write_text(hook)
    assert shell("chmod +x .git/hooks/pre-commit; git add .; git commit -m first").returncode == 0
    budget(tmp_path / "Budget.xlsx", factor=3)
    assert "\n-Sheet1!B2 =2*B1\n+Sheet1!B2 =3*B1\n" in shell("git diff; git add .").stdout
    budget(tmp_path / "Budget.xlsx")  # only the staged file is wrong
    refused = shell("git commit -m second")
    assert (refused.returncode, "FAILED  Budget.xlsx" in refused.stderr) == (1, True)


def test_previous_takes_an_earlier_package_unless_its_workbook_has_changed(tmp_path):
    drg_excel.load(budget(tmp_path / "old.xlsx")).evidence(tmp_path / "first")
    new = drg_excel.load(budget(tmp_path / "new.xlsx", top=2))
    report = new.evidence(tmp_path / "second", previous=tmp_path / "first").report.read_text(encoding="utf-8")
    assert ("Sheet1!1:1" in report, "Since old.xlsx: 1 change" in report) == (True, True)
    budget(next((tmp_path / "first").rglob("old.xlsx")), factor=3)
    with pytest.raises(drg_excel.InputError, match="has changed since the package was made"):
        new.evidence(tmp_path / "third", previous=tmp_path / "first")
