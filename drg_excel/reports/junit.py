"""Checks as JUnit XML: a suite for each workbook and scenario, a case for each sheet."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from drg_excel.reports.cases import column_findings
from drg_excel.reports.comparison import described, reason_line
from drg_excel.reports.difference import difference_lines
from drg_excel.reports.verification import shortcomings
from drg_excel.results.cases import CasesResult
from drg_excel.results.comparison import ComparisonResult
from drg_excel.results.protocol import ProtocolResult
from drg_excel.results.status import Status, Stops, Verdict
from drg_excel.results.verification import Unreadable, Verification
from drg_excel.wording import counted

_LISTED = 50
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TAGS = {Status.PASSED: "", Status.DIFFERENT: "failure", Status.INCOMPLETE: "error"}
_TOTALS = {"tests": ".//testcase", "failures": ".//failure", "errors": ".//error"}


class _Case(NamedTuple):
    name: str
    tag: str = ""
    """A difference is a failure. What could not be checked is an error, since a skipped test would count as a pass."""
    message: str = ""
    lines: Iterable[str] = ()


def junit_bytes(verifications: Iterable[Verification]) -> bytes:
    root = Element("testsuites", name="drg-excel verify")
    for verification in verifications:
        if verification.skipped:
            root.append(_suite(verification.book, "", _stop_cases(verification.skipped), verification.skipped))
        if verification.protocol:
            root.append(
                _suite(
                    verification.book, "protocol", _protocol_cases(verification.protocol), verification.protocol.stops
                )
            )
        if table := verification.cases:
            root.append(_suite(verification.book, table.file, _table_cases(table), table.stops))
        if (found := verification.template) is not None:
            case = _Case("(template)", _TAGS[found.status], found.conclusion.text, difference_lines(found, _LISTED))
            root.append(_suite(verification.book, "", [case], found.stops, found.old))
        for one in verification.references:
            if isinstance(one, Unreadable):
                root.append(_suite(verification.book, one.scenario, [_Case("(reading)", "error", one.error)], Stops()))
            else:
                root.append(_suite(verification.book, one.scenario, _cases(one), one.stops, one.reference))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(_with_totals(root), encoding="utf-8", xml_declaration=True)) + b"\n"


def _suite(book: str, scenario: str, cases: Iterable[_Case], stops: Stops, reference: str = "") -> Element:
    name = _text(f"{book} [{scenario}]" if scenario else book)
    element = Element("testsuite", name=name)
    properties = [("reference", reference)] if reference else []
    properties += [("allowed", code) for code in dict.fromkeys(one.code for one in stops.allowed)]
    if properties:
        SubElement(element, "properties").extend(
            Element("property", name=key, value=_text(text)) for key, text in properties
        )
    for case in cases:
        entry = SubElement(element, "testcase", classname=name, name=_text(case.name))
        if case.tag:
            body = "\n".join([case.message, *case.lines])  # some viewers show only the body
            SubElement(entry, case.tag, message=_text(case.message)).text = _text(body)
    return _with_totals(element)


def _cases(comparison: ComparisonResult) -> Iterator[_Case]:
    for name, sheet in comparison.sheets.items():
        counts, unchecked = sheet.tally.counts, [reason_line(group) for group in sheet.unchecked[:_LISTED]]
        if counts[Verdict.DIFFERS]:
            lines = [line for record in sheet.differences for line in described(record)]
            yield _Case(name, "failure", counted(counts[Verdict.DIFFERS], "differing cell"), lines + unchecked)
        else:
            tag = "error" if unchecked else ""
            yield _Case(name, tag, counted(counts[Verdict.UNCHECKED], "unchecked cell"), unchecked)
    if comparison.changes is not None:
        lines = [f"{kind} {place}: was {old}, now {new}" for kind, place, old, new in comparison.changes[:_LISTED]]
        yield _Case("(formulas)", "failure" if comparison.has_changed else "", str(comparison.conclusion), lines)
    # Changed constants are listed with the formulas.
    yield from (case for case in _stop_cases(comparison.stops) if case.name != "(constants-changed)")
    is_explained = comparison.counts[Verdict.UNCHECKED] or comparison.stops.standing
    if comparison.status is Status.INCOMPLETE and not is_explained:
        yield _Case("(coverage)", "error", str(comparison.conclusion))


def _stop_cases(stops: Stops) -> Iterator[_Case]:
    for stop in stops.standing:
        yield _Case(f"({stop.code})", _TAGS[Stops((stop,)).status], stop.message)
    yield from (_Case(f"({stop.code})", "skipped", f"allowed by the user: {stop.message}") for stop in stops.allowed)


def _protocol_cases(protocol: ProtocolResult) -> Iterator[_Case]:
    for case in protocol.cases:
        yield _Case(case.id, _TAGS[case.status], case.status.word, shortcomings(case))
    if not protocol.cases or protocol.untested:
        yield _Case("(requirements)", "error", protocol.conclusion.text)


def _table_cases(table: CasesResult) -> Iterator[_Case]:
    for column in table.columns:
        message = f"{column.differing:,} of {counted(table.rows, 'row')} differ, and {column.unchecked:,} are unchecked"
        yield _Case(column.name, _TAGS[column.status], message, column_findings(column))
    if table.status is not Status.worst([Status.PASSED, *(column.status for column in table.columns)]):
        yield _Case("(rows)", "error", table.conclusion.text, table.refusals)


def _with_totals(element: Element) -> Element:
    for attribute, path in _TOTALS.items():
        element.set(attribute, str(len(element.findall(path))))
    return element


def _text(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)
