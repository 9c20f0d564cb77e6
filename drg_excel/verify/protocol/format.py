"""The protocol's file. docs/guides/protocol.md describes it."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, NamedTuple, TypeVar

from drg_excel.errors import InputError
from drg_excel.formula import FormulaSyntaxError, parse, tree
from drg_excel.inputs.files.scenario_files import as_typed
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.documents import read_document
from drg_excel.schemas import FilledText, ReadBy, Schema, Text
from drg_excel.verify.protocol.expectations import Expected, expected_values

VERSION = 1
_Value = TypeVar("_Value")


def _ids(listed: object) -> list[str]:
    return [str(one).strip() for one in (listed if isinstance(listed, list) else [listed])]


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError("this must be true or false.")
    return value


class Document(NamedTuple):
    id: Text = ""
    revision: Text = ""
    title: Text = ""
    owner: Text = ""
    intended_use: Text = ""
    reason_for_change: Text = ""
    review_date: Text = ""


@dataclass
class _Requirement(Schema):
    id: FilledText
    text: FilledText


@dataclass
class ProtocolCase(Schema):
    id: FilledText
    requirements: Annotated[list[str], ReadBy(_ids)] = field(default_factory=list)
    source: Text = ""
    inputs: dict[str, object] = field(default_factory=dict)
    expect: dict[str, Annotated[list[Expected], ReadBy(expected_values)]] = field(default_factory=dict)
    invalid: Annotated[bool, ReadBy(_flag)] = False
    """Its inputs are bad on purpose."""


@dataclass
class _ProtocolFile(Schema):
    document: Document = field(default_factory=Document)
    names: dict[str, FilledText] = field(default_factory=dict)
    requirement: list[_Requirement] = field(default_factory=list)
    case: list[ProtocolCase] = field(default_factory=list)


class Protocol(NamedTuple):
    path: Path
    text: str
    document: Document
    requirements: dict[str, str]
    """The text of each, by its id."""
    cases: list[ProtocolCase]
    """With the addresses in place of its own names."""
    names: dict[str, str]
    """Its own name for each address that has one."""

    @property
    def addresses(self) -> dict[str, str]:
        """All the addresses that it uses, each under its own name or else under itself."""
        used = [*self.names, *(key for case in self.cases for key in (*case.inputs, *case.expect))]
        return {self.names.get(key, key): key for key in used if _is_address(key)}


def _is_address(text: str) -> bool:
    try:
        node = parse(text.rpartition("!")[2].strip())
    except FormulaSyntaxError:
        return False
    return isinstance(node, tree.Range)


def _by_address(entries: dict[str, _Value], addresses: dict[str, str]) -> dict[str, _Value]:
    found: dict[str, _Value] = {}
    for name, value in entries.items():
        if (key := addresses.get(name.strip().upper(), name)) in found:
            raise InputError(f"{key:.60} is given twice, once as {name:.60}. Keep one.")
        found[key] = value
    return found


def read_protocol(path: Path) -> Protocol:
    """Read a protocol, and check its ids and names. Raises InputError."""
    file = TextFile(path)
    whole = read_document(_ProtocolFile, file, VERSION)
    for kind, listed in ("requirement", whole.requirement), ("case", whole.case):
        if repeated := [name for name, count in Counter(one.id for one in listed).items() if count > 1]:
            raise InputError(f"{path}, {kind} {repeated[0]:.60}: this id is used twice.")
    requirements = {one.id: one.text for one in whole.requirement}
    names, addresses = dict[str, str](), dict[str, str]()
    for name, address in whole.names.items():
        if _is_address(name) or not _is_address(address):
            raise InputError(
                f'{path}, names, {name:.60}: give a name that is no address, and its cells: U = "Sheet1!B4".'
            )
        if address in names or name.strip().upper() in addresses:
            raise InputError(f"{path}, names, {name:.60}: this name or its address is listed twice.")
        names[address], addresses[name.strip().upper()] = name, address
    for case in whole.case:
        where = f"{path}, case {case.id:.60}"
        if unknown := [name for name in case.requirements if name not in requirements]:
            raise InputError(f"{where}: there is no requirement {unknown[0]!r:.60}.")
        try:
            case.inputs = _by_address(as_typed(case.inputs, where, "TOML"), addresses)
            case.expect = _by_address(case.expect, addresses)
        except InputError as cause:
            raise InputError(f"{where}: {cause}") from None
    return Protocol(path, file.text(), whole.document, requirements, whole.case, names)
