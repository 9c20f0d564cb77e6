"""Results as the plain data that `--json` prints and the HTTP API sends. See docs/reference/formats.md."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from drg_excel.notices import Notice
from drg_excel.results.cases import CaseRow, CasesResult
from drg_excel.results.cells import CellRecord
from drg_excel.results.comparison import ComparisonResult
from drg_excel.results.coverage import Coverage
from drg_excel.results.difference import Difference, Move, by_kind
from drg_excel.results.explanation import Explanation, ExplanationNode
from drg_excel.results.inspection import InspectedCells, Inspection, Inventory
from drg_excel.results.protocol import ProtocolResult
from drg_excel.results.status import Change, Status, Stops, Verdict
from drg_excel.results.verification import Unreadable, Verification
from drg_excel.wording import plain

VERSION = 1
JsonObject: TypeAlias = dict[str, Any]


def notices_data(notices: Sequence[Notice]) -> JsonObject:
    return {"warnings": [one.message for one in notices], "notices": [one._asdict() for one in notices]}


def verification_data(verification: Verification, limit: int) -> JsonObject:
    """A single comparison is laid out flat. Several are summed, and listed under "scenarios"."""
    data: JsonObject = {"version": VERSION, "book": verification.book}
    if verification.protocol:
        data["protocol"] = _protocol(verification.protocol)
    if verification.cases:
        data["cases"] = _cases(verification.cases)
    if verification.template is not None:
        data["template"] = difference_data(verification.template, limit)
    scenarios = [_reference(one, limit) for one in verification.references]
    if len(scenarios) == 1:
        data |= scenarios[0]
    else:
        constants = _constants(verification.changes)[:limit]
        data |= {"counts": verification.counts, "changed_constants": constants, "scenarios": scenarios}
    data |= _outcome(verification.status, verification.stops) | {"error_values": verification.tally.error_values}
    if verification.skipped:
        data["status"] = "skipped"
    return data | notices_data(verification.notices)


def _reference(comparison: ComparisonResult | Unreadable, limit: int) -> JsonObject:
    stops = Stops() if isinstance(comparison, Unreadable) else comparison.stops
    data = {"scenario": comparison.scenario or None} | _outcome(comparison.status, stops)
    if isinstance(comparison, Unreadable):
        return data | {"counts": dict.fromkeys(Verdict, 0), "error": comparison.error}
    origin, changes = comparison.origin, comparison.changes or ()
    data |= {
        "counts": comparison.counts,
        "error_values": comparison.tally.error_values,
        "reference": {
            "source": origin.source,
            "producer": origin.producer or None,
            "digits": origin.digits,
            "independent": not origin.objection,
            "file": comparison.golden and str(comparison.golden),
            "description": comparison.reference,
        },
        "inputs": comparison.inputs,
        "supplied": comparison.supplied,
        "macros": comparison.macros,
        "sheets": {name: sheet.tally.counts for name, sheet in comparison.sheets.items()},
        "changes": [change._asdict() for change in changes[:limit]],
        "changed_constants": _constants(changes)[:limit],
        "cause_count": comparison.cause_count,
        "causes": _records(comparison.causes),
        "folded_causes": [
            _record(worst) | {"size": size, "span": span.a1, "looks_stale": looks_stale}
            for worst, size, span, looks_stale in comparison.folded_causes[:limit]
        ],
        "differences": _records(comparison.differences),
        "reasons": {
            verdict: [one._asdict() for one in groups[:limit]] for verdict, groups in comparison.reasons.items()
        },
        **notices_data(comparison.notices),
    }
    if oracle := comparison.oracle:
        off = sorted((record for records in oracle.cells.values() for record in records), key=lambda one: one.cell)
        data["oracle"] = {
            "digits": oracle.digits,
            "off": oracle.counts,
            "undecided": oracle.undecided,
            "cells": _records(off[:limit]),
            "most_digits_lost": _records(oracle.most_digits_lost),
        }
    if opinion := comparison.second_opinion:
        data["second_opinion"] = {"counts": opinion.counts, "cells": _records(opinion.cells)}
    return data


def _cases(cases: CasesResult) -> JsonObject:
    data = {"file": cases.file, "rows": cases.rows, "refused": cases.refused, "refusals": cases.refusals}
    results = {
        column.name: vars(column)
        | {"tolerance": column.tolerance._asdict(), "worst": column.worst and _case_row(column.worst)}
        for column in cases.columns
    }
    return data | _outcome(cases.status, cases.stops) | {"results": results}


def _case_row(row: CaseRow) -> JsonObject:
    error = None if row.relative_error == math.inf else row.relative_error
    return row._asdict() | {"ours": plain(row.ours), "exact": plain(row.exact), "relative_error": error}


def _constants(changes: Iterable[Change]) -> list[str]:
    return list(dict.fromkeys(change.place for change in changes if change.kind == "constant"))


def _outcome(status: Status, stops: Stops) -> JsonObject:
    return {"status": status.name.lower(), "exit_code": status.value, **stops_data(stops)}


def stops_data(stops: Stops) -> JsonObject:
    return {"stops": _codes(stops.standing), "allowed": _codes(stops.allowed)}


def _codes(notices: Iterable[Notice]) -> list[str]:
    return list(dict.fromkeys(one.code for one in notices))


def _records(records: Iterable[CellRecord]) -> list[JsonObject]:
    return [_record(record) for record in records]


def _record(record: CellRecord) -> JsonObject:
    error = record.relative_error
    data = {
        "cell": record.address,
        "formula": record.formula,
        "reference": plain(record.reference),
        "ours": plain(record.ours),
        "relative_error": error if error is not None and math.isfinite(error) else None,
        "verdict": record.verdict,
        "reason": record.reason,
    }
    if record.off:
        data |= {"exact": plain(record.exact), "exact_step": record.exact_step}
        data |= {"off": record.off, "digits_lost": record.digits_lost}
    return data if record.second_opinion is None else data | {"second_opinion": plain(record.second_opinion)}


def _protocol(protocol: ProtocolResult) -> JsonObject:
    requirements = [
        {
            "id": name,
            "text": text,
            "status": protocol.status_of(name).word,
            "cases": [case.id for case in protocol.cases_for(name)],
        }
        for name, text in protocol.requirements.items()
    ]
    cases = [
        {
            "id": case.id,
            "status": case.status.word,
            "source": case.source,
            "requirements": case.requirements,
            **notices_data(case.notices),
            **stops_data(case.stops),
            "remark": case.gap,
            "results": [step._asdict() | {"status": step.status.word} for step in case.steps],
        }
        for case in protocol.cases
    ]
    heading = {"file": str(protocol.file), "status": protocol.status.word, "document": protocol.document}
    return {**heading, "requirements": requirements, "cases": cases}


def difference_data(found: Difference, limit: int) -> JsonObject:
    def changes(listed: Sequence[Change]) -> list[JsonObject]:
        return [change._asdict() for group in by_kind(listed).values() for change in group[:limit]]

    def moves(listed: Sequence[Move]) -> list[JsonObject]:
        return [move._asdict() | {"old": plain(move.old), "new": plain(move.new)} for move in listed[:limit]]

    return {
        "version": VERSION,
        "old": found.old,
        "new": found.new,
        **_outcome(found.status, found.stops),
        "differs": found.status is Status.DIFFERENT,
        "change_count": len(found.changes),
        "changes": changes(found.changes),
        "safeguard_count": len(found.safeguards),
        "safeguards": changes(found.safeguards),
        "moved_count": found.move_count,
        "moved": moves(found.moves),
        "named_results": moves(found.named_moves),
        "uncalculated": found.uncalculated,
        "uncompared": [
            gap._asdict() | {"old_saved": plain(gap.old_saved), "new_saved": plain(gap.new_saved)} for gap in found.gaps
        ],
        "addresses": [change._asdict() for change in found.addresses],
        "template": found.is_template,
        "notes": found.notes,
        **notices_data(found.notices),
    }


def inspection_data(inspection: Inspection) -> JsonObject:
    def cells(items: Sequence[InspectedCells]) -> list[JsonObject]:
        return [item._asdict() | {"value": plain(item.value)} for item in items]

    return {
        "book": inspection.book,
        "version": VERSION,
        "saved_by": {"application": inspection.saved_by, "doubt": inspection.doubt},
        "notes": inspection.notes,
        "sheets": [sheet._asdict() for sheet in inspection.sheets],
        "inputs": cells(inspection.inputs),
        "outputs": cells(inspection.outputs),
        "lambdas": [found._asdict() for found in inspection.lambdas],
        "functions": inspection.functions,
        "findings": [{"kind": kind, "cell": place, "detail": detail} for kind, place, detail in inspection.findings],
        "unsupported": [found._asdict() for found in inspection.unsupported],
    }


def inventory_data(inventory: Inventory) -> JsonObject:
    books = [
        {"book": name, "error": found} if isinstance(found, str) else inspection_data(found)
        for name, found in inventory.books.items()
    ]
    return {"version": VERSION, "books": books, "register": inventory.register and str(inventory.register)}


def coverage_data(coverage: Coverage) -> JsonObject:
    data = {"version": VERSION, "book": coverage.book, "branches": coverage.branches, "reached": coverage.reached}
    data |= {"unreached": [branch._asdict() for branch in coverage.unreached]}
    if coverage.folder:
        data |= {"written": list(map(str, coverage.written)), "limits_missed": coverage.limits_missed}
    return data | notices_data(coverage.notices)


def explanation_data(explanation: Explanation) -> JsonObject:
    return {
        "version": VERSION,
        "digits": explanation.digits,
        "saved": plain(explanation.saved),
        "cell": _node(explanation.cell),
        "steps": explanation.steps and _node(explanation.steps),
        **notices_data(explanation.notices),
    }


def _node(node: ExplanationNode) -> JsonObject:
    return {
        "label": node.label,
        "name": node.name or None,
        "formula": node.formula,
        "ours": plain(node.ours) if node.has_value else None,
        "exact": plain(node.exact),
        "digits_lost": node.digits_lost,
        "note": node.note,
        "children": [_node(child) for child in node.children],
        "left_out": node.left_out,
    }
