"""Checks as JUnit XML: a suite for each workbook and scenario, a case for each sheet."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from drg_excel.reports.as_text import conclusion, described, reasons
from drg_excel.reports.protocols import shortcomings
from drg_excel.verify.checks import Check
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.compare.verdicts import Status, Verdict
from drg_excel.verify.protocol.execution import WORDS, ProtocolResult
from drg_excel.wording import counted

_LISTED = 50
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TOTALS = {"tests": ".//testcase", "failures": ".//failure", "errors": ".//error"}


class _Case(NamedTuple):
    name: str
    tag: str = ""
    """A difference is a failure. What could not be checked is an error, since a skipped test would count as a pass."""
    message: str = ""
    lines: Iterable[str] = ()


def suite(book: str, check: Check) -> Element:
    name = _text(f"{book} [{check.scenario}]" if check.scenario else book)
    element = Element("testsuite", name=name)
    if isinstance(check.outcome, Comparison):
        properties = SubElement(element, "properties")
        SubElement(properties, "property", name="reference", value=_text(str(check.outcome.reference)))
        cases = list(_cases(check.outcome))
    elif isinstance(check.outcome, ProtocolResult):
        cases = list(_protocol_cases(check.outcome))
    else:
        cases = [_Case("(reading)", "error", str(check.outcome))]
    for case in cases:
        entry = SubElement(element, "testcase", classname=name, name=_text(case.name))
        if case.tag:
            body = "\n".join([case.message, *case.lines])  # some viewers show only the body
            SubElement(entry, case.tag, message=_text(case.message)).text = _text(body)
    return _with_totals(element)


def junit_bytes(suites: Iterable[Element]) -> bytes:
    root = Element("testsuites", name="drg-excel verify")
    root.extend(suites)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(_with_totals(root), encoding="utf-8", xml_declaration=True)) + b"\n"


def _cases(comparison: Comparison) -> Iterator[_Case]:
    for sheet, counts in comparison.counts_by_sheet.items():
        unchecked = reasons(comparison, Verdict.UNCHECKED, sheet)[:_LISTED]
        if counts[Verdict.DIFFERS]:
            records = islice(comparison.records(Verdict.DIFFERS, sheet=sheet), _LISTED)
            lines = [line for record in records for line in described(record)]
            yield _Case(sheet, "failure", counted(counts[Verdict.DIFFERS], "differing cell"), lines + unchecked)
        else:
            yield _Case(
                sheet, "error" * bool(unchecked), counted(counts[Verdict.UNCHECKED], "unchecked cell"), unchecked
            )
    if comparison.reference.fingerprint is not None:
        lines = [f"{kind} {place}: was {old}, now {new}" for kind, place, old, new in comparison.changes[:_LISTED]]
        yield _Case("(formulas)", "failure" * comparison.formulas_changed, conclusion(comparison), lines)
    if comparison.status is Status.INCOMPLETE and not comparison.counts[Verdict.UNCHECKED]:
        yield _Case("(coverage)", "error", conclusion(comparison))


def _protocol_cases(execution: ProtocolResult) -> Iterator[_Case]:
    tags = {Status.PASSED: "", Status.DIFFERENT: "failure", Status.INCOMPLETE: "error"}
    for result in execution.results:
        yield _Case(result.case.id, tags[result.status], WORDS[result.status], shortcomings(result))
    if not execution.results or execution.untested:
        yield _Case("(requirements)", "error", execution.conclusion)


def _with_totals(element: Element) -> Element:
    for attribute, path in _TOTALS.items():
        element.set(attribute, str(len(element.findall(path))))
    return element


def _text(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)
