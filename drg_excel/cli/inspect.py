"""The `inspect` command."""

import json
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Annotated

import typer

from drg_excel.analysis.inspection import inspection
from drg_excel.cli.scenario_options import BookArgument, Define, Locale
from drg_excel.cli.terminal import progress, say, table
from drg_excel.reports.as_json import JsonObject
from drg_excel.verify.checks import open_verifier
from drg_excel.wording import counted, shortened, shown

_SHOWN = 20
_WIDTH, _LONGEST_LABEL, _LONGEST_VALUE = 100, 50, 24


def inspect(
    book: BookArgument,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything as JSON.")] = False,
    everything: Annotated[
        bool, typer.Option("--all", help=f"List every unnamed cell and finding, not only {_SHOWN}.")
    ] = False,
    define: Define = None,
    locale: Locale = None,
) -> None:
    """List a workbook's sheets, inputs, outputs, LAMBDAs and functions, what is unsupported, and what looks wrong."""
    data: JsonObject = {"book": book} | inspection(open_verifier(book, progress, None, define, locale))
    if as_json:
        print(json.dumps(data))
        return
    saver = data["saved_by"]
    say(book, f"Saved by: {saver['application']}")
    if saver["doubt"]:
        say(f"No independent reference: {saver['doubt']}.")
    for note in data["notes"]:
        say(note)
    sheets = [
        [sheet["name"], f"{sheet['formulas']:,}", f"{sheet['constants']:,}", sheet["state"]] for sheet in data["sheets"]
    ]
    say("", *table([["Sheet", "Formulas", "Constants", "State"], *sheets], right=(1, 2)))
    _print_items("Inputs", data["inputs"], everything)
    _print_items("Outputs", data["outputs"], everything)
    _print_list("LAMBDAs", [f"{found['name']}({', '.join(found['parameters'])})" for found in data["lambdas"]])
    _print_list("Functions", textwrap.wrap(", ".join(data["functions"]), _WIDTH))
    problems = [
        f"{found['first']} ({counted(found['formulas'], 'formula')}): {found['reason']}"
        for found in data["unsupported"]
    ]
    _print_list("Unsupported", problems)
    _print_list("Findings", list(_findings(data["findings"], everything)))


def _findings(findings: Sequence[JsonObject], everything: bool) -> Iterator[str]:
    for kind, group in groupby(findings, lambda finding: finding["kind"]):
        lines = [f"  {finding['cell']}: {finding['detail']}." for finding in group]
        more = 0 if everything else max(len(lines) - _SHOWN, 0)
        yield from (kind.capitalize(), *lines[: len(lines) - more], *[f"  ... and {more:,} more"] * bool(more))


def _print_items(heading: str, items: Sequence[JsonObject], everything: bool) -> None:
    """Every named item, then unnamed ones while there is room."""
    listed = items if everything else items[: max(_SHOWN, sum(1 for item in items if item["name"]))]
    rows = [
        [item["name"] or "", item["cells"], _value(item), shortened(item["label"], _LONGEST_LABEL)] for item in listed
    ]
    if not any(row[0] for row in rows):
        rows = [row[1:] for row in rows]
    more = len(items) - len(listed)
    _print_list(heading, table(rows) + [f"... and {more:,} more without names, which --all lists"] * (more > 0))


def _value(item: JsonObject) -> str:
    if item["size"] > 1:
        return f"({item['size']:,} cells)"
    value = item["value"]
    if isinstance(value, float):
        return f"{value:.15g}"
    return shortened(value, _LONGEST_VALUE) if isinstance(value, str) else shown(value)


def _print_list(heading: str, lines: Sequence[str]) -> None:
    say("", heading if lines else f"{heading}: none", *(f"  {line}" for line in lines))
