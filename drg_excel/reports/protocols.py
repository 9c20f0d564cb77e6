"""An executed protocol as text, and as plain data."""

from collections.abc import Iterator
from typing import Any

from drg_excel.verify.compare.verdicts import Status
from drg_excel.verify.protocol.execution import WORDS, CaseResult, ProtocolResult
from drg_excel.wording import shown


def shortcomings(result: CaseResult) -> Iterator[str]:
    """Why the case does not pass."""
    for name, expected, value, status, remark in result.steps:
        if status is Status.DIFFERENT:
            yield f"{name}: expected {expected}, calculated {shown(value)}" + f" ({remark})" * bool(remark)
        elif status is Status.INCOMPLETE:
            yield f"{name}: {remark}"
    yield from filter(None, [result.gap])


def joint_conclusion(status: Status, conclusion: str, execution: ProtocolResult | None) -> str:
    """From the outcome and the conclusion of the comparisons. What is worse comes first."""
    if execution is None:
        return conclusion
    if Status.worst([status, execution.status]) is status and conclusion:
        return f"{conclusion} {execution.conclusion}"
    return f"{WORDS[execution.status].upper()}: {execution.conclusion} {conclusion.partition(': ')[2]}".rstrip()


def execution_data(execution: ProtocolResult) -> dict[str, Any]:
    protocol = execution.protocol
    return {
        "file": str(protocol.path),
        "status": WORDS[execution.status],
        "document": protocol.document._asdict(),
        "requirements": [
            {"id": name, "text": text, "status": WORDS[execution.status_of(name)]}
            | {"cases": [result.case.id for result in execution.results_for(name)]}
            for name, text in protocol.requirements.items()
        ],
        "cases": [
            {"id": result.case.id, "status": WORDS[result.status], "source": result.case.source}
            | {
                "requirements": result.case.requirements,
                "warnings": [one.message for one in result.notices],
                "remark": result.gap,
            }
            | {
                "results": [
                    step._asdict() | {"expected": str(step.expected), "status": WORDS[step.status]}
                    for step in result.steps
                ]
            }
            for result in execution.results
        ],
    }
