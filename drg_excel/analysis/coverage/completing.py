"""Choose a small set of scenarios that completes the coverage."""

from collections.abc import Iterator
from typing import NamedTuple

from drg_excel.analysis.coverage.boundaries import Boundaries, SearchLine
from drg_excel.analysis.coverage.branches import Branch, BranchTest
from drg_excel.analysis.coverage.measuring import CellInputs, CoverageTracker
from drg_excel.analysis.coverage.search import Search
from drg_excel.analysis.coverage.search_inputs import SearchInputs
from drg_excel.engine.model import Model
from drg_excel.inputs.files.scenario_files import Scenario
from drg_excel.progress import ProgressDisplay
from drg_excel.wording import first_lines, shortened

WORK_ON_BRANCHES, WORK_ON_LIMITS = 400_000, 300_000
_BRANCHES_DESCRIBED = 3


class Completion(NamedTuple):
    scenarios: dict[str, Scenario]
    """By the name of the file to be."""
    limits_missed: list[str]


def complete(
    model: Model, coverage: CoverageTracker, seed: int, effort: float, progress: ProgressDisplay, *, validate: bool
) -> Completion:
    """Search for scenarios, and add them to the coverage, each calculated alone and in full."""
    search_inputs = SearchInputs(model, coverage.model.branches.words, validate=validate)
    search = Search(coverage, search_inputs, seed)
    with progress("Searching for inputs", round(effort * (WORK_ON_BRANCHES + WORK_ON_LIMITS))) as advance:
        search.run(effort * WORK_ON_BRANCHES, advance)
        boundaries = Boundaries(coverage, search_inputs, search.examples)
        boundaries.find(coverage.work + effort * WORK_ON_LIMITS, advance)
    scenarios: dict[str, Scenario] = {}
    with progress("Confirming the scenarios", None):
        for name, inputs, description in _pairs(boundaries):
            coverage.add(inputs)
            scenarios[name] = Scenario(search_inputs.by_name(inputs), description)
        found, count = list(search.found), 0
        while gains := [
            (len(new), -len(inputs), at) for at, (inputs, one) in enumerate(found) if (new := one - coverage.reached)
        ]:
            (inputs, _), before = found.pop(max(gains)[2]), set(coverage.reached)
            coverage.add(inputs)
            if newly_reached := [one for one in coverage.branches if one in coverage.reached and one not in before]:
                count += 1
                scenarios[f"branch-{count:03}"] = Scenario(search_inputs.by_name(inputs), _reaching(newly_reached))
    missed = [test for test in boundaries.limits if test not in boundaries.pairs and _goes_both_ways(test, coverage)]
    return Completion(scenarios, list(map(_named, missed)))


def _goes_both_ways(test: BranchTest, coverage: CoverageTracker) -> bool:
    """Tell whether all its branches are reached. Any other test is named among the branches that are not."""
    return not test.fork or all(Branch(test.fork, pick) in coverage.reached for pick in test.fork.outcomes)


def _pairs(boundaries: Boundaries) -> Iterator[tuple[str, CellInputs, str]]:
    """Yield the name, inputs and description of each scenario about a limit. One pair may serve several."""
    distinct: dict[object, SearchLine] = {}
    for line in filter(None, map(boundaries.pairs.get, boundaries.limits)):
        distinct.setdefault((line.search_input.cell, *line.numbers), line)
    for number, line in enumerate(distinct.values(), start=1):
        for side, inputs in zip(("low", "high"), line.scenarios, strict=True):
            description = f"The {side}er input of a pair about the limit in {_named(line.test)}"
            yield f"limit-{number:03}-{side}", inputs, description


def _named(test: BranchTest) -> str:
    return f"{test.source.place}: {shortened(test.source.text(test.node), 80)}"


def _reaching(branches: list[Branch]) -> str:
    described = [branch.in_words for branch in branches[:_BRANCHES_DESCRIBED]]
    return "Reaches " + "; ".join(first_lines(described, _BRANCHES_DESCRIBED, len(branches)))
