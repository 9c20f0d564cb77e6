"""Checks as the plain data that `verify --json` prints."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, TypeAlias

from drg_excel.inputs.overview import supplied_functions
from drg_excel.reports.protocols import execution_data
from drg_excel.verify.checks import Check
from drg_excel.verify.compare.comparison import CellRecord, Comparison
from drg_excel.verify.compare.folding import folded_causes
from drg_excel.verify.compare.oracle import Off
from drg_excel.verify.compare.verdicts import Status, Verdict
from drg_excel.verify.protocol.execution import ProtocolResult
from drg_excel.wording import plain

VERSION = 1
LISTED = 1000
JsonObject: TypeAlias = dict[str, Any]


def book_data(book: str, checks: Iterable[Check], limit: int = LISTED) -> JsonObject:
    data: JsonObject = {"version": VERSION, "book": book}
    statuses, compared = [], []
    for check in checks:
        statuses.append(check.status)
        if isinstance(check.outcome, ProtocolResult):
            data["protocol"] = execution_data(check.outcome)
        else:
            compared.append(_check_data(check, limit))
    return data | _together(compared) | _outcome(Status.worst(statuses))


def _together(checks: Sequence[JsonObject]) -> JsonObject:
    """A single check is laid out flat. Several are summed, and listed under "scenarios"."""
    if len(checks) == 1:
        return checks[0]
    counts = {verdict: sum(check["counts"][verdict] for check in checks) for verdict in Verdict}
    constants = list(dict.fromkeys(place for check in checks for place in check.get("changed_constants", ())))
    return {"counts": counts, "changed_constants": constants, "scenarios": list(checks)}


def _check_data(check: Check, limit: int) -> JsonObject:
    data = {"scenario": check.scenario or None} | _outcome(check.status)
    if not isinstance(check.outcome, Comparison):
        return data | {"counts": dict.fromkeys(Verdict, 0), "error": str(check.outcome)}
    comparison, reference = check.outcome, check.outcome.reference
    origin = reference.origin
    data |= {
        "counts": comparison.counts,
        "reference": {
            "source": origin.source,
            "producer": origin.producer or None,
            "digits": origin.digits,
            "independent": not origin.objection,
            "file": str(reference.files[0]) if reference.files else None,
            "description": str(reference),
        },
        "inputs": reference.inputs,
        "supplied": supplied_functions(comparison.calculation.model),
        "sheets": comparison.counts_by_sheet,
        "changes": [change._asdict() for change in comparison.changes[:limit]],
        "changed_constants": [change.place for change in comparison.changes if change.kind == "constant"][:limit],
        "cause_count": comparison.cause_count,
        "causes": _records(comparison.causes(), limit),
        "folded_causes": [
            _record(worst) | {"size": size, "span": span.a1, "looks_stale": looks_stale}
            for worst, size, span, looks_stale in folded_causes(comparison)[:limit]
        ],
        "differences": _records(comparison.records(Verdict.DIFFERS), limit),
        "reasons": {
            verdict: [group._asdict() for group in comparison.groups(verdict)[:limit]]
            for verdict in (Verdict.UNCHECKED, Verdict.TAKEN_AS_SAVED, Verdict.WAIVED)
        },
        "warnings": [one.message for one in comparison.notices],
    }
    if ruling := comparison.ruling:
        data["oracle"] = {
            "digits": ruling.digits,
            "off": ruling.counts,
            "undecided": ruling.undecided,
            "cells": _records(comparison.records_where(ruling.ruled & ~ruling.having(Off.NEITHER)), limit),
            "most_digits_lost": _records(comparison.losing_most_digits(limit), limit),
        }
    if opinion := comparison.opinion:
        dissent = _records(comparison.records_where(opinion.dissenting), limit)
        data["second_opinion"] = {"counts": opinion.counts, "cells": dissent}
    return data


def _outcome(status: Status) -> JsonObject:
    return {"status": status.name.lower(), "exit_code": status.value}


def _records(records: Iterable[CellRecord], limit: int) -> list[JsonObject]:
    return [_record(record) for record in islice(records, limit)]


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
