"""Time many workbooks in drg-excel and its peers, in processor time without imports, and sum up."""

import statistics
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from drg_excel import InputError
from drg_excel.engine.model import Model
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.contents import Contents
from tools.benchmarking import engines
from tools.benchmarking.choosing import choose, sample_formulas

CHANGES = 9  # the first two are not yet replayed
_LEAST_SECONDS = 1e-6  # a coarse clock may show none
_Runs = list[dict[str, Any]]


@dataclass
class Survey:
    runs: int
    scenarios: int
    timeout: float
    speeds: dict[str, dict[str, float]] = field(default_factory=dict)
    """For each work and file, how many times as fast as the peer that counts."""
    failures: list[str] = field(default_factory=list)
    disagreements: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    """Why a peer does not count."""

    @property
    def titles(self) -> dict[str, str]:
        scenarios = f"Each of {self.scenarios:,} scenarios"
        return {"whole": "Whole calculation", "change": "One changed input", "scenarios": scenarios}

    def report(self, paths: dict[str, Path]) -> None:
        print(f"Medians of {self.runs} alternating runs. In bold: how many times as fast as the peer named.\n")
        print("| Workbook | Input |", " | ".join(self.titles.values()), "|\n|---|---|---|---|---|")
        for name, path in paths.items():
            try:
                print(f"| {name} |", " | ".join(self._measure(name, path)), "|", flush=True)
            except InputError as refusal:
                self.failures.append(f"{name}: drg-excel failed: {refusal}")
            except engines.Failure as failure:
                self.failures.append(f"{name}: {failure}")
        print("\n| Work | Workbooks | Geometric mean | Worst |\n|---|---|---|---|")
        for work, speeds in self.speeds.items():
            mean, worst = statistics.geometric_mean(speeds.values()), min(speeds, key=speeds.__getitem__)
            print(f"| {self.titles[work]} | {len(speeds)} | **{_times(mean)}** | {_times(speeds[worst])}, {worst} |")
        remarks = {
            "Not counted": self.passed_over,
            "Left out": self.failures,
            "The engines disagree": self.disagreements,
        }
        for heading, lines in remarks.items():
            if lines:
                print(f"\n{heading}:", *lines, sep="\n- ")

    def _measure(self, name: str, path: Path) -> list[str]:
        contents = read_workbook(path)
        model, sample = Model(contents), sample_formulas(contents)
        choice = choose(model, sample)
        job: dict[str, Any] = {"work": "survey", "sample": [engines.place(contents, cell) for cell in sample]}
        scenarios: list[float] = []
        if choice:
            outputs = [engines.place(contents, cell) for cell in choice.outputs]
            job |= {"input": engines.place(contents, choice.input), "outputs": outputs}
            job["values"] = engines.values_around(choice.value, CHANGES)
            scenarios = engines.values_around(choice.value, self.scenarios)
        ours, peers = self._runs(name, contents, job, scenarios)
        row = [contents.address(choice.input) if choice else "none moves a number", "", "", ""]
        for column, work in enumerate(ours[0], 1):
            cells = choice.outputs if choice and work == "scenarios" else sample
            wrong = {
                peer: [
                    line
                    for pair in zip(ours[0][work]["answers"], runs[0][work]["answers"], strict=False)
                    for line in engines.disagreements(contents, cells, pair[0], pair[1], peer)
                ]
                for peer, runs in peers.items()
                if work != "whole" or peer == "IronCalc"
            }
            if not wrong:
                continue
            peer = min(wrong, key=lambda peer: (len(wrong[peer]), _seconds(peers[peer], work)))
            speed = self.speeds.setdefault(work, {})[name] = _seconds(peers[peer], work) / _seconds(ours, work)
            row[column] = f"{engines.duration(_seconds(ours, work))}: **{_times(speed)}** ({peer})"
            for other, lines in wrong.items():
                if lines:
                    what = f"{name}, {self.titles[work].lower()}: in {len(lines):,} of the answers compared"
                    (self.disagreements if other == peer else self.passed_over).append(f"{what}, as {lines[0]}")
        return row

    def _runs(
        self, name: str, contents: Contents, job: dict[str, Any], scenarios: list[float]
    ) -> tuple[_Runs, dict[str, _Runs]]:
        """Return our runs, and those of each peer that did not fail. Raises Failure if we fail, or every peer does."""
        ours, peers = _Runs(), {peer: _Runs() for peer in engines.PEERS}
        for _ in range(self.runs):
            ours.append(engines.run("drg-excel", contents, job | {"scenarios": scenarios}, self.timeout)["works"])
            for peer in list(peers):
                few = job | {"scenarios": scenarios[: engines.PEER_SCENARIOS]}
                try:
                    peers[peer].append(engines.run(peer, contents, few, self.timeout)["works"])
                except engines.Failure as failure:
                    del peers[peer]
                    if not peers:
                        raise
                    self.passed_over.append(f"{name}: {failure}")
        return ours, peers


def _seconds(runs: _Runs, work: str) -> float:
    return max(float(statistics.median(run[work]["seconds"] for run in runs)), _LEAST_SECONDS)


def _times(speed: float) -> str:
    return f"{speed:,.0f}" if speed >= 100 else f"{speed:.1f}" if speed >= 3 else f"{speed:.2f}"
