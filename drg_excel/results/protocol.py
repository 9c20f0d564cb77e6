"""How a protocol's cases and requirements came out."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from drg_excel.addresses import Area, Cell
from drg_excel.notices import Notice
from drg_excel.results.status import Conclusion, Status, Stops
from drg_excel.values import Scalar
from drg_excel.wording import counted


class ProtocolStep(NamedTuple):
    """One expected value beside the calculated one."""

    name: str
    expected: str
    value: Scalar
    status: Status
    remark: str = ""


class CaseResult(NamedTuple):
    """How one test case of a protocol came out."""

    id: str
    requirements: Sequence[str]
    source: str
    inputs: Mapping[str, object]
    invalid: bool
    """True if its inputs are bad on purpose."""
    cells: Mapping[Cell, Scalar]
    """The inputs as they were entered."""
    steps: Sequence[ProtocolStep]
    notices: Sequence[Notice]
    gap: str
    """Why it cannot pass, even if every step does."""
    stops: Stops

    @property
    def status(self) -> Status:
        of_steps = Status.worst(step.status for step in self.steps)
        return Status.worst([of_steps, self.stops.status, Status.INCOMPLETE if self.gap else Status.PASSED])


class ProtocolResult(NamedTuple):
    file: Path
    document: Mapping[str, str]
    """Its id, revision, title, owner and intended use."""
    requirements: Mapping[str, str]
    """The text of each, by its id."""
    cases: Sequence[CaseResult]
    subjects: Sequence[Area]
    """The cells of which the cases expect something."""

    def cases_for(self, requirement: str) -> list[CaseResult]:
        return [case for case in self.cases if requirement in case.requirements]

    def status_of(self, requirement: str) -> Status:
        return Status.worst(case.status for case in self.cases_for(requirement))

    @property
    def status(self) -> Status:
        return Status.worst([*(case.status for case in self.cases), *map(self.status_of, self.requirements)])

    @property
    def stops(self) -> Stops:
        return Stops.total([case.stops for case in self.cases])

    @property
    def tally(self) -> dict[str, int]:
        """The cases, counted by how they end."""
        endings = (Status.PASSED, Status.DIFFERENT, Status.INCOMPLETE)
        return {status.word: sum(case.status is status for case in self.cases) for status in endings}

    @property
    def untested(self) -> list[str]:
        """The requirements that have no case."""
        return [name for name in self.requirements if not self.cases_for(name)]

    @property
    def conclusion(self) -> Conclusion:
        text = f"The protocol has {counted(len(self.cases), 'case')}"
        if self.cases:
            text += ": " + ", ".join(f"{count} {word}" for word, count in self.tally.items() if count)
        if self.untested:
            text += f". No case tests {', '.join(self.untested)}"
        return Conclusion(self.status, f"{text}.")
