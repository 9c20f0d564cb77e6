"""The docs' examples run, their links lead somewhere, and the generated page is current."""

import doctest
import re
import shlex
import shutil
import zipfile
from pathlib import Path

import pytest
from workbooks import write_workbook

from tools import list_functions

ROOT = Path(__file__).resolve().parents[1]
PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8")
    for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
}
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("name", [name for name, text in PAGES.items() if "```pycon" in text])
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = "\n".join(re.findall(r"```pycon\n(.*?)```", PAGES[name], re.DOTALL))
    runner = doctest.DocTestRunner(optionflags=LOOSELY)
    failed, attempted = runner.run(doctest.DocTestParser().get_doctest(examples, {}, name, name, 0))
    assert attempted
    assert not failed


def lay_out_workbooks(place):
    """Those that the guides describe: Budget, a copy that was not recalculated after an edit, and Drift."""
    place.mkdir(parents=True, exist_ok=True)
    budget = shutil.copy(ROOT / "docs" / "guides" / "Budget.xlsx", place)
    with zipfile.ZipFile(budget) as source, zipfile.ZipFile("Stale.xlsx", "w") as stale:
        for part in source.namelist():
            stale.writestr(part, source.read(part).replace(b"<v>1.234</v>", b"<v>1.334</v>", 1))
    drift = {"A1": 1e-10, "B1": "=1+Drift", "C1": "=(B1-1)*1000"}
    write_workbook(Path("Drift.xlsx"), drift, {"Drift": "Sheet1!$A$1"})


def exit_code_for(shown):
    if shown.startswith("drg-excel: "):
        return 2
    return 1 if re.search(r"^(FAILED|DIFFERENT):", shown, re.MULTILINE) else 0


# The commands of ports.md need Node.js, and tests/analysis/cases/test_port.py runs them.
@pytest.mark.parametrize("name", [name for name in PAGES if "$ drg-excel" in PAGES[name] and "ports" not in name])
def test_the_commands_print_what_is_shown(run, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    lay_out_workbooks(Path("docs/guides" if name == "README.md" else "."))
    for file, text in re.findall(r"Save\sthis\sas\s`(\S+)`:\s*```\w+\n(.*?)```", PAGES[name], re.DOTALL):
        Path(file).write_text(text, encoding="utf-8")
    commands = re.findall(r"^\$ drg-excel (.*?)\n(.*?)(?=^\$|^```)", PAGES[name], re.DOTALL | re.MULTILINE)
    assert len(commands) == PAGES[name].count("$ drg-excel")
    for command, shown in commands:
        outcome = run(*shlex.split(command))
        assert outcome.code == exit_code_for(shown), outcome.err
        printed = outcome.err if outcome.code == 2 else outcome.out
        assert doctest.OutputChecker().check_output(shown, printed.replace("\\", "/"), LOOSELY), printed


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_to_files_and_headings(name):
    for file, anchor in re.findall(r"\]\((?!https?:)([\w./-]+\.\w+|(?=#))#?([\w-]*)\)", PAGES[name]):
        target = (ROOT / name).parent / file if file else ROOT / name
        assert target.is_file(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings], file


def test_the_function_reference_is_current():
    page = PAGES["docs/reference/functions.md"]
    assert page == list_functions.page(), "run python tools/list_functions.py"
    assert list_functions.INDEX.read_text() == list_functions.index(), "run python tools/list_functions.py"
    assert "|  |" not in page, "a function lacks its description"
