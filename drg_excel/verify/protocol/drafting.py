"""Draft a protocol from a workbook's inputs and results. No expected value is ever filled in."""

import json
import re
from collections.abc import Iterator

from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.inputs import overview
from drg_excel.verify.protocol.expectations import TO_BE_GIVEN
from drg_excel.verify.protocol.format import VERSION
from drg_excel.wording import shortened

_MOST_INPUTS, _LONGEST_RANGE = 60, 30
_INTRODUCTION = f"""\
# Replace each "{TO_BE_GIVEN}" with a value from a hand calculation, a standard or another program.
#   "0.0461"                          holds to its printed digits
#   0.0461                            holds to 1e-12
#   {{ value = 2.1, within = 0.05 }}    holds to its own bound
# Reword the requirements, delete what does not matter, and copy the case for other inputs."""


def draft(model: Model) -> str:
    results = sorted(overview.main_results(model), key=lambda item: item.area)
    if not results:
        raise InputError(f"{model.contents.path}: it has no formula, so there is nothing to validate.")
    lines = [_INTRODUCTION, f"version = {VERSION}", "", "[document]", 'id = ""', 'revision = ""']
    lines += [f"title = {_toml(model.contents.path.stem)}", 'owner = ""', 'intended_use = ""']
    for number, item in enumerate(results, start=1):
        subject = f"{item.label} ({_name(model, item)})" if item.label else _name(model, item)
        lines += ["", "[[requirement]]", f'id = "R{number}"', f"text = {_toml(f'{subject} follows the procedure.')}"]
    requirements = ", ".join(f'"R{number + 1}"' for number in range(len(results)))
    lines += ["", "[[case]]", 'id = "T1"', f"requirements = [{requirements}]", 'source = ""']
    lines += ["", "[case.inputs]  # as the workbook is saved", *_inputs(model), "", "[case.expect]"]
    lines += [_entry(model, item, TO_BE_GIVEN) for item in results]
    return "\n".join(lines) + "\n"


def _inputs(model: Model) -> Iterator[str]:
    items = [item for item in overview.find_inputs(model) if item.area.size <= _LONGEST_RANGE]
    for item in items[:_MOST_INPUTS]:
        area, saved = item.area, model.contents.saved
        rows = [[saved(area.first._replace(row=row, column=at)) for at in area.columns] for row in area.rows]
        while rows and rows[-1].count(None) == area.width:
            rows.pop()
        if values := [value for row in rows for value in row]:
            yield _entry(model, item, values[0] if area.size == 1 else rows if len(values) > len(rows) else values)


def _name(model: Model, item: overview.Item) -> str:
    return item.name or model.contents.address(item.area)


def _entry(model: Model, item: overview.Item, value: object) -> str:
    name = _name(model, item)
    key = name if re.fullmatch(r"[A-Za-z0-9_]+", name) else _toml(name)
    return f"{key} = {_toml(value)}" + f"  # {_toml(shortened(item.label, 60))[1:-1]}" * bool(item.label)


def _toml(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, float | bool):
        return json.dumps(value).removesuffix(".0")
    text = json.dumps("" if value is None else str(value), ensure_ascii=False)
    return re.sub("[\x7f\ud800-\udfff]", "\ufffd", text)
