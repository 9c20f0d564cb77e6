"""The docs' examples run, their links lead somewhere, and the generated page is current."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from tools import list_functions

ROOT = Path(__file__).resolve().parents[1]
PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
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


@pytest.mark.parametrize(
    ("name", "place", "count"), [("docs/guides/first-validation.md", ".", 6), ("README.md", "docs/guides", 1)]
)
def test_the_commands_print_what_is_shown(run, tmp_path, monkeypatch, name, place, count):
    monkeypatch.chdir(tmp_path)
    Path(place).mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "docs" / "guides" / "Budget.xlsx", place)
    for file, text in re.findall(r"Save this as `(.+?)`:\s*```toml\n(.*?)```", PAGES[name], re.DOTALL):
        Path(file).write_text(text, encoding="utf-8")
    commands = re.findall(r"^\$ drg-excel (.*?)\n(.*?)(?=^\$|^```)", PAGES[name], re.DOTALL | re.MULTILINE)
    assert len(commands) == count
    for command, shown in commands:
        outcome = run(*shlex.split(command))
        assert outcome.code == 0, outcome.err
        assert doctest.OutputChecker().check_output(shown, outcome.out.replace("\\", "/"), LOOSELY), outcome.out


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
