"""Find the workbooks, scenarios and goldens that come with the program."""

import difflib
import hashlib
import os
import re
from collections.abc import Iterable
from pathlib import Path

from drg_excel.errors import InputError

DEFAULT_SCENARIO = "default"
"""The workbook with the inputs that it is saved with."""
EXAMPLE_SCENARIO = "example"
"""The baseline of a workbook that ships empty."""
GOLDEN_SUFFIX = ".golden"
RELEASED_SHA256 = {
    "calibration": [
        "731b4ee6213ef917d8c4e5dfced19236065acc9925e55ef6c5cbc0bdb0cb51b7",
        "d860d4cf01aaed5bbe3881af47eed1b69963045b83f430abba2c18d58fa07bd5",
    ],
    "certificate": ["b3e4be8db0465608072e5951490fafb7eef23e9da75ea274fdcb8a0dc8b154ea"],
    "channel": [
        "8cde31c6406afcdd986f60e98737c79eec256669eb63ab0082ff8bd918c6e8c2",
        "05474a17aabf28174cc921d9cb7a022560f5522e3c3a2072b0fd1836c696ff90",
    ],
    "conformity": [
        "d061cafed66f066a51c99bc70f18699168fa220990400f1f0a5df1721bdddbb4",
        "acac915efc0ca74c800de1a023be8542554261f2d6e67866b3cc7fd3276d8cf2",
    ],
    "decision-rules": [
        "249dddc208d49af2f553d8da9316a071ff3fd9a39cc6d244c6ad3a67e4a69aeb",
        "fce42d534fcc83186ae9e63de1c05550fef51a65c9b70448d931e861ac66a4ae",
    ],
}
"""Of earlier releases, newest first. Their inputs stand in the same cells, so what the page kept for them holds."""
# The formulas of the same files, as `is_golden_of_earlier_release` sums up what their goldens record.
_RELEASED_FORMULAS = {
    "calibration": ["c4a206cad59946a7", "356d2bb93dbac10d"],
    "certificate": ["b0fb64f381326d86"],
    "channel": ["0cea41fd001bd797", "1b27a0ceb5dc5a2e"],
    "conformity": ["fe632b9e3d81b527", "34d6f242829b8b42"],
    "decision-rules": ["2d378d8a95fa46a3", "7d58d803c3917892"],
}
_ONCE_HELD_THEIR_EXAMPLE = ("calibration", "channel", "conformity")
# How the releases in which they did began a scenario file that they saved. An empty description is now left out.
_EARLIER_HEADER = r'{\s+"format": "drg-excel scenario",\s+"version": 1,\s+"description": "",'

# A wheel carries the folders inside the package; a checkout has them beside it.
_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent
_WORKBOOKS = _ROOT / "reference_workbook" / "built"
_SCENARIOS = _ROOT / "reference_workbook" / "scenarios"
_PROTOCOLS = _ROOT / "reference_workbook" / "protocols"
_GOLDENS = _ROOT / "golden"


def names() -> list[str]:
    return sorted(path.stem for path in _WORKBOOKS.glob("[!~.]*.xlsx"))


def name_of(source: str | os.PathLike[str]) -> str | None:
    """The shipped workbook that the source stands for. An existing file wins; a folder of that name does not."""
    name = os.fspath(source)
    return name if name in names() and not Path(name).is_file() else None


def workbook_path(source: str | os.PathLike[str]) -> Path:
    """The file that a path or a shipped workbook's name stands for. Raises InputError for a near miss of a name."""
    if name := name_of(source):
        return workbook(name)
    path = Path(source)
    if path.name.removesuffix(".gz").endswith(GOLDEN_SUFFIX):
        raise InputError(f"{path}: this is a golden. Name its workbook, and give it after --golden.")
    nearest = difflib.get_close_matches(path.name.lower().removesuffix(".xlsx"), names(), 1, 0.8)
    if nearest and path.parent == Path() and not path.exists():
        raise InputError(f"{path}: there is no such file. The shipped workbook's name is {nearest[0]}.")
    return path


def workbook(name: str) -> Path:
    return _WORKBOOKS / f"{name}.xlsx"


def scenarios(name: str) -> dict[str, Path]:
    """The workbook's scenario files, by name. The default scenario has none."""
    return {path.stem: path for path in sorted((_SCENARIOS / name).glob("*.json"))}


def example(name: str | None, scenario: str) -> Path:
    """The file of one of a shipped workbook's examples. Raises InputError."""
    if name is None:
        raise InputError("only the shipped workbooks have examples by name. For a file, give --inputs.")
    if (found := scenarios(name).get(str(scenario).lower())) is None:
        raise InputError(f"{name} has no example {scenario!r}. Choose from {', '.join(scenarios(name))}.")
    return found


def batches(name: str) -> list[Path]:
    """The workbook's sample tables of scenarios, for `batch`."""
    return sorted((_SCENARIOS / name).glob("*.csv"))


def protocol(name: str) -> Path:
    return _PROTOCOLS / f"{name}.toml"


def all_goldens(name: str) -> list[Path]:
    """List a workbook's goldens, with the default scenario's first."""
    return [golden(name, scenario) for scenario in (DEFAULT_SCENARIO, *scenarios(name))]


def golden(name: str, scenario: str = DEFAULT_SCENARIO) -> Path:
    """Return the file of a scenario's golden, which is compressed if it is large."""
    plain = _GOLDENS / name / f"{scenario}{GOLDEN_SUFFIX}"
    compressed = plain.with_name(f"{plain.name}.gz")
    return compressed if compressed.is_file() else plain


def files_of(name: str) -> dict[str, Path]:
    """Return the workbook with its scenarios, protocol and goldens, by their places among the shipped files."""
    paths = [workbook(name), *scenarios(name).values(), protocol(name), *all_goldens(name)]
    return {path.relative_to(_ROOT).as_posix(): path for path in paths}


def is_golden_of_earlier_release(name: str, digests: Iterable[str]) -> bool:
    """Tell whether a golden was recorded from the shipped workbook as an earlier release had it.

    `digests` are those of the formulas and names in the golden's fingerprint. If the workbook's differ from them, it
    has been revised since.
    """
    summary = hashlib.sha256(" ".join(sorted(set(digests))).encode()).hexdigest()[:16]
    return summary in _RELEASED_FORMULAS.get(name, [])


def example_beneath(book: Path, scenario: str) -> Path | None:
    """The example to enter beneath a scenario that an earlier release saved as changes to it, or None."""
    is_earlier = book in map(workbook, _ONCE_HELD_THEIR_EXAMPLE) and re.match(_EARLIER_HEADER, scenario)
    return scenarios(book.stem)[EXAMPLE_SCENARIO] if is_earlier else None
