"""Hold scenarios to the workbook's data validation, each with all its inputs in place."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from drg_excel.addresses import Area
from drg_excel.engine.evaluate.lanes import CannotVectorize
from drg_excel.engine.run.baseline import Baseline
from drg_excel.errors import Unsupported
from drg_excel.inputs.binding.entries import Entry, as_lanes, lanes_at_once
from drg_excel.inputs.binding.rules import Terms, ValidationRule, choice_for, described
from drg_excel.inputs.binding.targets import Target
from drg_excel.xlsx.contents import Contents

_Outcome: TypeAlias = Terms | Unsupported
"""A rule's terms, or why they cannot be calculated."""


def validate(baseline: Baseline, entries: Sequence[Entry]) -> None:
    """Give a problem or a warning to each entry that breaks a rule. All must set the same cells."""
    given = entries[0].cells
    targets = {target.cell: target for field in entries[0].fields for target in field.targets if target.cell in given}
    ruled = [(target, target.rule) for target in targets.values() if target.rule]
    # A plain limit that is broken is a better message than the formula rule that fails because of it.
    for target, rule in ruled:
        if rule.constant_terms is not None:
            (low, high), cell = rule.well_within, target.cell
            unproven = [one for one in entries if not (type(value := one.cells[cell]) is float and low < value < high)]
            _check_rule(baseline, target, rule, unproven, itertools.repeat(rule.constant_terms))
    calculated = [
        (target, rule)
        for target, rule in ruled
        if rule.constant_terms is None and any(_rule_applies(target, rule, entry) for entry in entries)
    ]
    if calculated:
        by_entry = list(_calculated_terms(baseline, calculated, entries))
        for position, (target, rule) in enumerate(calculated):
            _check_rule(baseline, target, rule, entries, (outcomes[position] for outcomes in by_entry))


def _rule_applies(target: Target, rule: ValidationRule, entry: Entry) -> bool:
    """Tell whether the rule applies to this entry. A range may have empty cells, whatever its rule says."""
    if entry.problem:
        return False
    return entry.cells[target.cell] is not None or not (rule.validation.allow_blank or target.in_range)


def _check_rule(
    baseline: Baseline, target: Target, rule: ValidationRule, entries: Sequence[Entry], outcomes: Iterator[_Outcome]
) -> None:
    contents, cell, is_list = baseline.model.contents, target.cell, rule.kind == "list"
    for entry, terms in zip(entries, outcomes, strict=False):
        value = entry.cells[cell]
        if isinstance(terms, Unsupported):
            entry.note("validation-unchecked", contents, target, f"its data validation is not checked: {terms}.")
        elif value is not None and rule.accepts(value, terms):
            if is_list and type(value) is str:
                entry.cells[cell] = choice_for(value, terms)
        elif _rule_applies(target, rule, entry):
            _report_violation(contents, rule, terms, target, entry)


def _report_violation(contents: Contents, rule: ValidationRule, terms: Terms, target: Target, entry: Entry) -> None:
    """Refuse a value that breaks its rule or, as in Excel, only warn of it unless the alert is "Stop"."""
    value = entry.cells[target.cell]
    what = (
        f"the text {described(value)}" if isinstance(value, str) and target.expects is not str else rule.as_shown(value)
    )
    if rule.validation.style == "stop":
        entry.problem = entry.refusal(
            contents, target, f"the workbook does not accept {what}. {rule.requirement(terms)}"
        )
    else:
        entry.note(
            "validation-advice", contents, target, f"the workbook advises against {what}. {rule.requirement(terms)}"
        )


def _calculated_terms(
    baseline: Baseline, ruled: list[tuple[Target, ValidationRule]], entries: Sequence[Entry]
) -> Iterator[Sequence[_Outcome]]:
    """For each entry, the terms of each rule."""
    areas = list(dict.fromkeys(area for target, rule in ruled for area in rule.precedents(target.cell)))
    step = lanes_at_once(baseline, list(entries[0].cells), areas, len(entries))
    for start in range(0, len(entries), step):
        some = entries[start : start + step]
        together = _terms_together(baseline, ruled, areas, some) if len(some) > 1 else None
        yield from together or (_terms_alone(baseline, ruled, areas, entry) for entry in some)


def _terms_together(
    baseline: Baseline, ruled: list[tuple[Target, ValidationRule]], areas: list[Area], entries: Sequence[Entry]
) -> list[tuple[Terms, ...]] | None:
    try:
        calculation = baseline.calculate(as_lanes([entry.cells for entry in entries]), areas, scenarios=len(entries))
        return list(zip(*[rule.terms_by_scenario(calculation, target.cell) for target, rule in ruled], strict=True))
    except CannotVectorize:
        return None


def _terms_alone(
    baseline: Baseline, ruled: list[tuple[Target, ValidationRule]], areas: list[Area], entry: Entry
) -> list[_Outcome]:
    calculation = baseline.calculate(entry.cells, areas)
    outcomes: list[_Outcome] = []
    for target, rule in ruled:
        try:
            outcomes.append(rule.terms(calculation, target.cell))
        except Unsupported as refusal:
            outcomes.append(refusal)
    return outcomes
