"""Read a scenario from JSON, TOML or CSV, and write one as JSON."""

import datetime
import json
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import numpy as np

from drg_excel import shipped
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.files import is_companion
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.files.scenario_tables import inputs_in
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.tables import Dialect, TextTable
from drg_excel.inputs.reading.typed import Notation, Quoted, Typed
from drg_excel.values import ExcelError

FORMAT = "drg-excel scenario"
VERSION = 1
_SUFFIXES = (".json", ".toml", ".csv")
_PARTS = ("format", "version", "description", "inputs")


class Scenario(NamedTuple):
    inputs: dict[str, object]
    description: str = ""


def read_scenario(source: Path | TextFile, *, model: Model | None = None, dialect: Dialect | None = None) -> Scenario:
    """Read a scenario from a file. Raises InputError.

    The model's names tell a CSV's title from its inputs. Give a TextFile to learn of its notices.
    """
    dialect = dialect or Dialect()
    file = source if isinstance(source, TextFile) else TextFile(source, encoding=dialect.encoding)
    scenario = _read(file, model, dialect)
    if model:
        binder = Binder(model)
        binder.refuse_repeats(scenario.inputs)
        if example := shipped.example_beneath(model.contents.path, file.text()):
            return scenario._replace(inputs=binder.merged(read_scenario(example).inputs, scenario.inputs))
    return scenario


def _read(file: TextFile, model: Model | None, dialect: Dialect) -> Scenario:
    text = file.text()
    if not text.strip():
        raise InputError(f"{file.name}: the file is empty.")
    kind = _kind(Path(file.name).suffix.lower(), text)
    if kind == "CSV":
        table = TextTable(text.encode(), file.name, dialect._replace(encoding="utf-8"))
        inputs = inputs_in(table, model)
        file.notices += table.notices
        return Scenario(inputs)
    try:
        scenario = _unwrapped(_document(text, kind))
        return scenario._replace(inputs=as_typed(scenario.inputs, file.name, kind, dialect.notation or Notation.USUAL))
    except InputError as problem:
        raise InputError(f"{file.name}: {problem}") from None
    except RecursionError:
        raise InputError(f"{file.name}: its lists are nested far too deep.") from None
    except ValueError as problem:
        raise InputError(f"{file.name}: this is not valid {kind}: {problem}.") from None


def as_typed(
    inputs: Mapping[str, object], where: str, kind: str, notation: Notation = Notation.USUAL
) -> dict[str, object]:
    """Inputs out of JSON or TOML, marked with their place. Raises InputError with the bare cause."""
    unique = _without_repeats(inputs.items())
    return {Typed(key, where): _marked(value, where, notation, kind) for key, value in unique.items()}


def scenario_files(path: Path) -> list[Path]:
    """The file itself, or those of a folder. That may be empty, and may hold copies of the shipped sample tables."""
    if not path.is_dir():
        return [path]
    samples = {(table.name, _first_line(table)) for name in shipped.names() for table in shipped.batches(name)}
    files = sorted(file for file in path.iterdir() if file.suffix.lower() in _SUFFIXES and not is_companion(file))
    if not files and not all(map(is_companion, path.iterdir())):
        raise InputError(f"{path}: this folder holds no scenario ({', '.join(_SUFFIXES)}).")
    return [file for file in files if file.suffix != ".csv" or (file.name, _first_line(file)) not in samples]


def _first_line(table: Path) -> bytes:
    return table.read_bytes().partition(b"\n")[0].strip()


def scenario_bytes(inputs: Mapping[str, object], description: str = "") -> bytes:
    """A scenario file in JSON, an input a line. Pass what was typed through `plain_inputs` first."""
    lines = [f"    {_json(name)}: {_json(value)}" for name, value in inputs.items()]
    body = "{\n" + ",\n".join(lines) + "\n  }" if lines else "{}"
    values = _json(FORMAT), VERSION, _json(description), body
    text = ",\n".join(f'  "{part}": {value}' for part, value in zip(_PARTS, values, strict=True) if value != '""')
    return f"{{\n{text}\n}}\n".encode(errors="backslashreplace")  # which is also JSON's way with a lone surrogate


def _kind(suffix: str, text: str) -> str:
    if suffix in (".json", ".toml"):
        return suffix[1:].upper()
    if suffix in (".csv", ".tsv"):
        return "CSV"
    if text.lstrip().startswith("{"):
        return "JSON"
    return "TOML" if re.search(r"""(?m)^\s*(?!sep=)(?:[\w.]+|"[^"\n]*"|'[^'\n]*')\s*=""", text) else "CSV"


def _document(text: str, kind: str) -> object:
    if kind == "JSON":
        return json.loads(text, object_pairs_hook=_without_repeats)
    import tomllib

    return tomllib.loads(re.sub(r"\r\n?", "\n", text))


def _without_repeats(pairs: Iterable[tuple[str, object]]) -> dict[str, object]:
    """Return the pairs as a dict. Raises InputError for a key that is repeated, in any letter case."""
    members: dict[str, tuple[str, object]] = {}
    for key, value in pairs:
        if (folded := key.strip().upper()) in members:
            raise InputError(f"{key} is given twice.")
        members[folded] = key.strip(), value
    return dict(members.values())


def _unwrapped(document: object) -> Scenario:
    if not isinstance(document, dict):
        raise InputError('a scenario gives values by name, as in {"Nominal": 10}. For several scenarios, use batch.')
    parts = {key.lower(): value for key, value in document.items()}
    declared = parts.get("format")
    if not isinstance(parts.get("inputs"), dict) and not str(declared).startswith("drg-excel"):
        return Scenario(document)
    if declared not in (None, FORMAT):
        raise InputError(f"its format is {declared!r}, not {FORMAT!r}.")
    version, inputs = parts.get("version", VERSION), parts.get("inputs", {})
    if not re.fullmatch(r"[1-9][0-9]*(\.0)?", str(version)):
        raise InputError(f"its version must be a whole number, not {version!r}.")
    if float(version) > VERSION:
        raise InputError(
            f"this scenario is of version {version}, and this drg-excel reads up to {VERSION}. Upgrade it."
        )
    if strays := [key for key in document if key.lower() not in _PARTS]:
        raise InputError(f'{strays[0]!r} is no part of a scenario. Put inputs under "inputs".')
    if not isinstance(inputs, dict):
        raise InputError('"inputs" must give values by name, as in {"Nominal": 10}.')
    return Scenario(inputs, str(parts.get("description") or ""))


def _marked(value: object, where: str, notation: Notation, kind: str) -> object:
    if isinstance(value, list):
        return [_marked(member, where, notation, kind) for member in value]
    if kind == "TOML" and value == "":  # it has no null
        return None
    return Quoted(value, where, notation) if isinstance(value, str) else value


def _json(value: object) -> str:
    try:
        return json.dumps(_storable(value), ensure_ascii=False, allow_nan=False)
    except (TypeError, ValueError):
        raise InputError(f"a scenario cannot hold {value!r}.") from None


def _storable(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_storable(member) for member in value]
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if type(value) is Typed and not value.strip():
        return None
    if isinstance(value, Decimal) or (type(value) is Typed and re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", value)):
        return float(value)
    return str(value) if isinstance(value, ExcelError) else value
