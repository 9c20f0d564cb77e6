"""The protocol's file. docs/guides/protocol.md describes it."""

from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from drg_excel.errors import InputError
from drg_excel.inputs.files.scenario_files import as_typed
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.documents import Section, read_document
from drg_excel.verify.protocol.expectations import Expected, expected_values

VERSION = 1


class Document(NamedTuple):
    id: str
    revision: str
    title: str
    owner: str
    intended_use: str


class ProtocolCase(NamedTuple):
    id: str
    requirements: list[str]
    source: str
    inputs: dict[str, object]
    expect: dict[str, list[Expected]]
    invalid: bool
    """Its inputs are bad on purpose."""


class Protocol(NamedTuple):
    path: Path
    text: str
    document: Document
    requirements: dict[str, str]
    """The text of each, by its id."""
    cases: list[ProtocolCase]


def read_protocol(path: Path) -> Protocol:
    """Raises InputError."""
    file = TextFile(path)
    whole = read_document(file, VERSION, ("document", "requirement", "case"))
    heading = Section(f"{path}, [document]", whole.entries.get("document", {}), Document._fields)
    listed = _by_id(whole.sections("requirement", ("id", "text")))
    requirements = {name: section.text("text", required=True) for name, section in listed}
    cases = [
        _case(name, section, requirements) for name, section in _by_id(whole.sections("case", ProtocolCase._fields))
    ]
    return Protocol(path, file.text(), Document(*map(heading.text, Document._fields)), requirements, cases)


def _by_id(sections: Iterable[Section]) -> Iterator[tuple[str, Section]]:
    seen = set()
    for section in sections:
        if (name := section.text("id", required=True)) in seen:
            raise section.mistake("this id is used twice.")
        seen.add(name)
        yield name, section


def _case(name: str, section: Section, known: Collection[str]) -> ProtocolCase:
    listed = section.entries.get("requirements", [])
    requirements = [str(one).strip() for one in (listed if isinstance(listed, list) else [listed])]
    if unknown := [one for one in requirements if one not in known]:
        raise section.mistake(f"there is no requirement {unknown[0]!r:.60}.")
    given, expect = section.table("inputs"), {}
    for result, value in section.table("expect").items():
        try:
            expect[result] = expected_values(value)
        except InputError as cause:
            raise section.mistake(f"{result}: {cause}") from None
    try:
        inputs = as_typed(given, section.where, "TOML")
    except InputError as cause:
        raise section.mistake(cause) from None
    if not isinstance(invalid := section.entries.get("invalid", False), bool):
        raise section.mistake("invalid must be true or false.")
    return ProtocolCase(name, requirements, section.text("source"), inputs, expect, invalid)
