"""Draft a protocol from a workbook's inputs and results. No expected value is ever filled in."""

import json
import re
from collections.abc import Iterator, Sequence

from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.inputs import overview
from drg_excel.verify.protocol.expectations import TO_BE_GIVEN
from drg_excel.verify.protocol.format import VERSION, Document
from drg_excel.verify.protocol.main_results import MAIN_RESULTS, ranked_results
from drg_excel.wording import counted, shortened

_MOST_INPUTS, _LONGEST_RANGE, _MOST_LEFT_OUT = 60, 30, 200
_INTRODUCTION = f"""\
# Replace each "{TO_BE_GIVEN}" with a value from a hand calculation, a standard or another program.
#   "0.0461"                          holds to its printed digits
#   0.0461                            holds to 1e-12
#   {{ value = 2.1, within = 0.05 }}    holds to its own bound
# Reword the requirements, delete what does not matter, and copy the case for other inputs."""


def draft(model: Model) -> str:
    if not (ranked := ranked_results(model)):
        raise InputError(f"{model.contents.path}: it has no formula, so there is nothing to validate.")
    results, title = ranked[:MAIN_RESULTS], model.contents.path.stem
    lines = [_INTRODUCTION, f"version = {VERSION}", "", "[document]"]
    lines += [f"{key} = {_toml(value)}" for key, value in Document(title=title)._asdict().items()]
    for number, item in enumerate(results, start=1):
        subject = f"{item.label} ({_name(model, item)})" if item.label else _name(model, item)
        lines += ["", "[[requirement]]", f'id = "R{number}"', f"text = {_toml(f'{subject} follows the procedure.')}"]
    requirements = ", ".join(f'"R{number + 1}"' for number in range(len(results)))
    lines += ["", "[[case]]", 'id = "T1"', f"requirements = [{requirements}]", 'source = ""']
    lines += ["", "[case.inputs]  # as the workbook is saved", *_inputs(model)]
    lines += ["", "[case.expect]  # the final results first", *(_entry(model, item, TO_BE_GIVEN) for item in results)]
    lines += _left_out(model, ranked[MAIN_RESULTS:], "result", "Add those that matter")
    return "\n".join(lines) + "\n"


def _inputs(model: Model) -> Iterator[str]:
    items = overview.find_inputs(model)
    listed = [item for item in items if item.area.size <= _LONGEST_RANGE][:_MOST_INPUTS]
    for item in listed:
        area, saved = item.area, model.contents.saved
        rows = [[saved(area.first._replace(row=row, column=at)) for at in area.columns] for row in area.rows]
        while rows and rows[-1].count(None) == area.width:
            rows.pop()
        if values := [value for row in rows for value in row]:
            yield _entry(model, item, values[0] if area.size == 1 else rows if len(values) > len(rows) else values)
    yield from _left_out(model, [item for item in items if item not in listed], "input", "They stay as saved")


def _left_out(model: Model, items: Sequence[overview.Item], kind: str, advice: str) -> Iterator[str]:
    if items:
        yield f"# Left out: {counted(len(items), kind)}. {advice}:"
        entries = [_entry(model, item, TO_BE_GIVEN) for item in items[:_MOST_LEFT_OUT]]
        yield from (f"# {entry}" for entry in entries)
        if items[_MOST_LEFT_OUT:]:
            yield f"# These are the first {_MOST_LEFT_OUT}."


def _name(model: Model, item: overview.Item) -> str:
    return item.name or model.contents.address(item.area)


def _entry(model: Model, item: overview.Item, value: object) -> str:
    name = _name(model, item)
    key = name if re.fullmatch(r"[A-Za-z0-9_]+", name) else _toml(name)
    comment = f"  # {_toml(shortened(item.label, 60))[1:-1]}" if item.label else ""
    return f"{key} = {_toml(value)}{comment}"


def _toml(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, float | bool):
        return json.dumps(value).removesuffix(".0")
    text = json.dumps("" if value is None else str(value), ensure_ascii=False)
    return re.sub("[\x7f\ud800-\udfff]", "\ufffd", text)
