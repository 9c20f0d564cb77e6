"""Decide which comparisons a package holds, and copy into it all that they need."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from drg_excel import cells, shipped
from drg_excel.engine.grids import Places
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.evidence.manifest import PackageRun
from drg_excel.files import portable_name
from drg_excel.inputs.files.scenario_files import read_scenario, scenario_bytes, scenario_files
from drg_excel.inputs.files.worksheet_files import file_and_sheet
from drg_excel.inputs.given import Cases
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.options import DEFAULT_DIGITS, DEFAULT_SEED, as_path
from drg_excel.results.comparison import Origin, ReferenceSource, Waiver
from drg_excel.results.status import Stops
from drg_excel.verify.checks import golden_for, goldens_for
from drg_excel.verify.compare.cell_verdicts import result_cells
from drg_excel.verify.compare.links import linked_files
from drg_excel.verify.compare.reference import ReferenceValues
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.verify.golden.reading import scenario_name
from drg_excel.verify.golden.recording import record_oracle
from drg_excel.verify.golden.writing import compressed, golden_bytes
from drg_excel.xlsx.reading.provenance import OUR_NAME

SAVED_RUN = "as saved"


@dataclass(frozen=True)
class EvidenceOptions:
    """What a package is to be made of."""

    shipped_name: str | None
    goldens: Sequence[Path] = ()
    """Files or folders. With neither these nor scenarios, a shipped workbook's own."""
    scenarios: Sequence[Path] = ()
    """Files or folders. Each goes with the golden of its name; the oracle is the reference for one that has none."""
    digits: int = DEFAULT_DIGITS
    seed: int = DEFAULT_SEED
    protocol: Path | None = None
    previous: Path | None = None
    """The last revision of the workbook."""
    uncertainty: Path | None = None
    """The model of its inputs' distributions."""
    cases: Cases | None = None
    is_from_page: bool = False
    """There a cell is chosen by clicking, so one that no formula reads is no mistyped address."""


class PackagePlan(NamedTuple):
    workbook: str
    runs: list[PackageRun]
    extras: dict[str, str]
    """The paths of the other files that were given, by their key in the manifest."""
    stops: Stops
    """Those about the scenarios' inputs, which were allowed."""
    featured: list[PackageRun]
    """The runs whose main results the report gives."""


def as_recorded(options: EvidenceOptions, verifier: Verifier) -> Verifier:
    """With the supplied functions and the locale of the first goldens that have any, for every run."""
    for path in goldens_for(None, options.goldens):
        verifier = verifier.as_recorded(golden_for(verifier, path))
    return verifier


def gather(options: EvidenceOptions, verifier: Verifier, previous: Model | None, folder: Path) -> PackagePlan:
    model, writer = verifier.model, PackageWriter(folder)
    contents = model.contents
    workbook = writer.put("workbook", contents.path.name, contents.package)
    for linked in linked_files(model):
        if writer.put("workbook", linked.name, linked.read_bytes()) != f"workbook/{linked.name}":
            raise InputError(f"{linked}: not every system can store this name. Rename the linked workbook.")
    pairs, doubts = _pairs(options), []
    if (options.protocol or options.cases) and contents.provenance.objection and not pairs:
        pairs = [(shipped.DEFAULT_SCENARIO, None, None)]
    runs, with_inputs = [], []
    if not (pairs and contents.provenance.objection):
        runs.append(_run(SAVED_RUN, writer.put("records", "as-saved.csv", b""), None, None))
    waivers: list[Sequence[Waiver]] = []  # of each golden; they come before the scenarios that have none
    for name, golden, scenario in pairs:
        inputs, scenario_copy = {}, None
        if scenario:
            text = TextFile(scenario, encoding=verifier.dialect.encoding)
            read = read_scenario(text, model=model, dialect=verifier.dialect)
            inputs = verifier.binder.plain(read.inputs)
            if options.scenarios:  # and not a shipped workbook's own, some of which are bad on purpose
                notices = [
                    *text.notices,
                    *verifier.binder.bind(verifier.binder.merged(read.inputs), validate=False).notices,
                ]
                if options.is_from_page:
                    notices = [one for one in notices if one.code != "unread-address"]
                doubts += [one for one in notices if one.kind == "stop"]
                verifier.options.refuse_stops(doubts)
            scenario_copy = writer.put("scenarios", f"{name}.json", scenario_bytes(inputs, read.description))
        if golden:
            reference = golden_for(verifier, golden)
            if (
                reference.origin.source is ReferenceSource.ORACLE
                and inputs
                and inputs != verifier.binder.plain(reference.inputs)
            ):
                raise InputError(f"{golden}: it was recorded for other inputs than {scenario}. Record it again.")
            golden_copy = writer.copy_golden(reference.files)
            waivers.append(reference.waivers)
        elif exact := _exact_values(verifier, inputs, options.digits, *waivers[:1]):
            golden_copy = writer.put("references/oracle", f"{name}.golden.gz", compressed(golden_bytes(exact)))
        else:
            golden_copy = None
        runs.append(_run(name, writer.put("records", f"{name}.csv", b""), golden_copy, scenario_copy))
        if inputs or (golden and reference.inputs):
            with_inputs.append(runs[-1])
    extras = {
        "define": model.define and writer.put("definitions", model.define.name, model.define.text.encode()),
        "protocol": options.protocol
        and writer.put("protocol", options.protocol.name, TextFile(options.protocol).text().encode()),
        "previous": previous and writer.put("previous", previous.contents.path.name, previous.contents.package),
        "uncertainty": (source := options.uncertainty) and writer.put("uncertainty", source.name, source.read_bytes()),
    }
    if options.cases:
        table = file_and_sheet(as_path(options.cases.table))[0]
        extras["table"] = writer.put("cases", table.name, table.read_bytes())
    paths = {key: path for key, path in extras.items() if path}
    featured = _featured(options, runs, with_inputs)
    return PackagePlan(workbook, runs, paths, Stops.among(doubts, verifier.options), featured)


def _featured(options: EvidenceOptions, runs: list[PackageRun], with_inputs: list[PackageRun]) -> list[PackageRun]:
    """Return the runs of the user's scenarios or goldens. Failing those, a shipped example, or else the first."""
    if options.scenarios:
        return [run for run in runs if run.scenario]
    if options.goldens:
        return with_inputs or runs[:1]
    return [run for run in runs if run.name == shipped.EXAMPLE_SCENARIO] or runs[:1]


def _exact_values(
    verifier: Verifier, inputs: Mapping[str, object], digits: int, waivers: Sequence[Waiver] = ()
) -> ReferenceValues | None:
    """Return the oracle's, or None if every formula rests on what cannot be calculated."""
    try:
        return record_oracle(verifier, inputs, digits, waivers).reference
    except InputError:
        calculation = verifier.calculate(verifier.binder.bind_recorded(inputs).cells)
        if (Places(result_cells(calculation)).calculated(calculation).kinds != cells.UNSUPPORTED).any():
            raise
        return None


def _run(name: str, records: str, golden: str | None, scenario: str | None) -> PackageRun:
    return PackageRun(name=name, records=records, golden=golden, scenario=scenario, abridged=[])


def reference_of(run: PackageRun, folder: Path, verifier: Verifier, digits: int) -> ReferenceValues | None:
    """From the package's own copies, as any later re-check must take it."""
    if run.golden:
        reference = golden_for(verifier, folder / run.golden)
    elif run.scenario:
        origin = Origin(ReferenceSource.ORACLE, OUR_NAME, verifier.model.contents.path.name, digits)
        reference = ReferenceValues(origin, [], {}, files=[folder / run.scenario])
    else:
        return None
    if run.scenario is None:
        return reference
    return reference.with_inputs(verifier.binder.plain(read_scenario(folder / run.scenario).inputs))


def _pairs(options: EvidenceOptions) -> list[tuple[str, Path | None, Path | None]]:
    """Each run's name, golden and scenario."""
    scenarios = [file for path in options.scenarios for file in scenario_files(path)]
    if scenarios and not options.goldens:
        goldens = goldens_for(options.shipped_name, ())[:1]
    else:
        goldens = list(dict.fromkeys(goldens_for(options.shipped_name, options.goldens)))
    if not scenarios and not options.goldens and (name := options.shipped_name):
        scenarios = list(shipped.scenarios(name).values())
    if len(options.goldens) == len(goldens) == len(scenarios) == 1:
        return [(scenarios[0].stem, goldens[0], scenarios[0])]
    pairs: list[tuple[str, Path | None, Path | None]] = []
    for golden in sorted(goldens, key=lambda golden: scenario_name(golden) != shipped.DEFAULT_SCENARIO):
        partner = next((file for file in scenarios if file.stem == scenario_name(golden)), None)
        scenarios = [file for file in scenarios if file != partner]
        pairs.append((scenario_name(golden), golden, partner))
    return pairs + [(file.stem, None, file) for file in scenarios]


class PackageWriter:
    """Stores files under names that Windows, macOS and Linux all accept and tell apart."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._taken: set[str] = set()
        self._copies: dict[Path, str] = {}
        self._homes: dict[Path, str] = {}

    def put(self, home: str, name: str, data: bytes) -> str:
        stem, dot, endings = portable_name(name).partition(".")
        path, number = f"{home}/{stem}{dot}{endings}", 1
        while path.casefold() in self._taken:
            path = f"{home}/{stem}-{(number := number + 1)}{dot}{endings}"
        self._taken.add(path.casefold())
        (self._folder / home).mkdir(parents=True, exist_ok=True)
        (self._folder / path).write_bytes(data)
        return path

    def copy_golden(self, files: Sequence[Path]) -> str:
        """A golden finds its base by name, so the goldens of one folder stay together."""
        for file in reversed(files):
            if file.absolute() not in self._copies:
                further = f"/{len(self._homes) + 1}" if self._homes else ""
                home = self._homes.setdefault(file.absolute().parent, f"references{further}")
                self._copies[file.absolute()] = self.put(home, file.name, file.read_bytes())
        for base in files[1:]:
            if not self._copies[base.absolute()].endswith(f"/{base.name}"):
                raise InputError(f"{base}: not every system can store this name. Record the goldens under another.")
        return self._copies[files[0].absolute()]
