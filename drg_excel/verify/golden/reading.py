"""Read a golden file, with its base if it names one."""

import gzip
import io
import zlib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

from drg_excel import limits
from drg_excel.addresses import parse_area, parse_cell
from drg_excel.errors import InputError
from drg_excel.files import is_companion
from drg_excel.formula.definitions import DefinitionFile
from drg_excel.functions.rules import calendar
from drg_excel.functions.rules.regions import locale_named
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.tables import Dialect
from drg_excel.results.comparison import Origin, ReferenceSource, Waiver
from drg_excel.verify.compare.fingerprint import Fingerprint, FormulaPrint
from drg_excel.verify.compare.reference import ReferenceValues
from drg_excel.verify.golden.entries import Entries, grid_of
from drg_excel.verify.golden.format import SIGNATURE, VERSIONS, digest_of, fields_of, value_of
from drg_excel.verify.golden.value_list import read_value_list
from drg_excel.verify.golden.waivers import waiver_of

_GZIP = b"\x1f\x8b"
_PATTERNS = ("*.golden", "*.golden.gz")


def golden_files(path: Path) -> list[Path]:
    """The file itself, or the goldens in a folder."""
    if not path.is_dir():
        return [path]
    if found := sorted(file for pattern in _PATTERNS for file in path.glob(pattern) if not is_companion(file)):
        return found
    raise InputError(f"{path}: this folder holds no file named {' or '.join(_PATTERNS)}.")


def scenario_name(golden: Path) -> str:
    return Path(golden.name.removesuffix(".gz")).stem


def read_golden(path: Path, dialect: Dialect | None = None, *, date1904: bool = False) -> ReferenceValues:
    """A golden, or a CSV of sheet, cell and value; either may be compressed. Raises InputError."""
    data = _unpacked(path)
    if not _is_golden(data):
        return read_value_list(path, data, dialect, date1904=date1904)
    parsed = _Parser(path, _decoded(path, data))
    return parsed.reference if parsed.base is None else _on_its_base(path, parsed, *parsed.base)


def golden_text(path: Path) -> str:
    return _decoded(path, _unpacked(path))


def _is_golden(data: bytes) -> bool:
    return SIGNATURE.encode() in data[: 2 * len(SIGNATURE) + 4].replace(b"\0", b"")


def _decoded(path: Path, data: bytes) -> str:
    return TextFile(data, str(path), "utf-8").text()


def _unpacked(path: Path) -> bytes:
    try:
        data = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path}: there is no such file. `drg-excel golden` records a golden.") from None
    except OSError as failure:
        raise InputError(f"{path}: cannot read this file ({failure.strerror or failure}).") from None
    return _decompressed(path, data) if data.startswith(_GZIP) else data


@lru_cache(maxsize=2)
def _decompressed(path: Path, data: bytes) -> bytes:
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.UNPACKED_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path}: this compressed file is damaged or cut short. Restore it.") from None
    if len(unpacked) > limits.UNPACKED_BYTES:
        raise InputError(f"{path}: this file unpacks to more than the limit of {limits.UNPACKED_BYTES:,} bytes.")
    return unpacked


@lru_cache(maxsize=1)
def _base(path: Path, data: bytes) -> tuple[str, "_Parser"]:
    """Many scenarios share one base, which is most of the reading."""
    text = _decoded(path, data)
    return digest_of(text), _Parser(path, text)


def _on_its_base(path: Path, parsed: "_Parser", name: str, digest: str) -> ReferenceValues:
    base_path = path.with_name(name)
    if not base_path.is_file():
        raise InputError(f"{path}: this golden holds only what differs from {name}, which must lie beside it.")
    found, base = _base(base_path, _unpacked(base_path))
    below = base.reference
    if found != digest or base.base or below.sheets != parsed.reference.sheets:
        raise InputError(f"{path}: its base {name} has changed since this golden was recorded. Record it again.")
    return replace(
        parsed.reference,
        results=grid_of(path, parsed.results, below.results),
        fingerprint=below.fingerprint,
        constants=below.constants,
        files=(path, base_path),
    )


class _Parser:
    def __init__(self, path: Path, text: str) -> None:
        self._path = path
        self._workbook, self._origin = "", Origin(ReferenceSource.CSV, "")
        self._now: float | None = None
        self._locale: str | None = None
        self._defining: dict[str, list[str]] = defaultdict(list)
        self._sheets: list[str] = []
        self._inputs: dict[str, object] = {}
        self._waivers: list[Waiver] = []
        self._fingerprint = Fingerprint({}, {})
        self._constants: Entries = defaultdict(dict)
        self.results: Entries = defaultdict(dict)
        self.base: tuple[str, str] | None = None
        self._read_cell_line: Callable[[str, str], None] = self._outside_any_section
        self._read(text.rstrip().split("\n"))
        self.reference = ReferenceValues(
            self._origin._replace(workbook=self._workbook),
            self._sheets,
            grid_of(path, self.results),
            self._inputs,
            self._waivers,
            self._fingerprint,
            grid_of(path, self._constants),
            now=self._now,
            locale=self._locale,
            define=next((DefinitionFile(name, "\n".join(lines)) for name, lines in self._defining.items()), None),
            files=(path,),
        )

    def _read(self, lines: list[str]) -> None:
        self._check_version(version := lines[0].removeprefix(SIGNATURE).strip())
        if version not in VERSIONS[:2]:
            self._fingerprint = self._fingerprint._replace(facts={})
        if lines[-1].strip() != "end":
            raise InputError(f'{self._path}: this golden is cut short: its last line is not "end". Restore it.')
        for number, line in enumerate(lines[1:-1], start=2):
            try:
                match line.split(None, 1):
                    case [first, rest] if first[0].isupper():
                        self._read_cell_line(first, rest.rstrip())
                    case [first, *rest] if not first.startswith("#"):
                        self._read_statement(first, fields_of("".join(rest)))
            except InputError as problem:
                raise InputError(f"{self._path}, line {number}: {problem}") from None
            except (ValueError, RecursionError):
                raise InputError(f"{self._path}, line {number}: cannot read {line.strip()[:80]!r}.") from None
        if self._origin.source is ReferenceSource.CSV:
            raise InputError(f"{self._path}: this golden does not state its origin. Record it again.")

    def _check_version(self, version: str) -> None:
        if not version.isdecimal():
            raise InputError(f'{self._path}: a golden begins with the line "{SIGNATURE} {VERSIONS[0]}".')
        if version not in VERSIONS:
            raise InputError(
                f"{self._path}: this golden has format version {version[:9]}, and this drg-excel reads up to version"
                f" {VERSIONS[-1]}. Install a newer drg-excel."
            )

    def _read_statement(self, word: str, fields: list[object]) -> None:
        match word, fields:
            case "workbook", [str(name)]:
                self._workbook = name
            case "origin", ["saved", str(producer)]:
                self._origin = Origin(ReferenceSource.SAVED, producer)
            case "origin", ["oracle", str(producer), float(digits)] if digits.is_integer():
                self._origin = Origin(ReferenceSource.ORACLE, producer, digits=int(digits))
            case "now", [float(serial)] if 0 <= serial < calendar.last_serial() + 1:
                self._now = serial
            case "locale", [str(name)]:
                self._locale = locale_named(name)
            case "define", [str(name), str(line)] if self._defining.keys() <= {name}:
                self._defining[name].append(line)
            case "base", [str(name), str(digest)] if name == Path(name).name != "":
                self.base = name, digest
            case "sheet", [str(name)] if name.upper() not in map(str.upper, self._sheets):
                self._sheets.append(name)
            case "input", [str(name), value]:
                self._inputs[name] = value
            case "waiver", _:
                self._waivers.append(waiver_of(*fields))
            case "name", [str(name), str(digest), str(text)]:
                self._fingerprint.names[name] = FormulaPrint(digest, text)
            case "fact", [str(kind), str(place), str(text)] if self._fingerprint.facts is not None:
                self._fingerprint.facts[kind, place] = text
            case "formulas", [str(sheet)]:
                self._read_cell_line = partial(self._read_formula, sheet)
            case "constants" | "results", [str(sheet)]:
                entries = self.results if word == "results" else self._constants
                self._read_cell_line = partial(self._read_value, entries, self._sheets.index(sheet))
            case _:
                raise ValueError(word)

    def _outside_any_section(self, address: str, _rest: str) -> None:
        raise ValueError(address)

    def _read_formula(self, sheet: str, address: str, rest: str) -> None:
        area, (digest, text) = parse_area(address, 0), rest.split(None, 1)
        match fields_of(text):
            case [str(formula), *kind] if area and area.size <= limits.CELLS and len(kind) <= 1:
                self._fingerprint.formulas[sheet, area] = FormulaPrint(digest, formula, *map(str, kind))
            case _:
                raise ValueError(address)

    def _read_value(self, entries: Entries, sheet: int, address: str, text: str) -> None:
        if (place := parse_cell(address)) is None:
            raise ValueError(address)
        rows = entries[sheet, place[1]]
        if place[0] in rows:
            raise InputError(f"{address} is listed twice.")
        rows[place[0]] = value_of(text)
