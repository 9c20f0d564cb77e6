"""Decide which comparisons a package holds, and copy into it all that they need."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from drg_excel import shipped
from drg_excel.analysis.mutation import DEFAULT_SEED
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.evidence.manifest import PackageRun
from drg_excel.inputs.binding.binder import plain_inputs
from drg_excel.inputs.files.scenario_files import read_scenario, scenario_bytes, scenario_files
from drg_excel.inputs.reading.tables import Dialect
from drg_excel.inputs.reading.typed import Notation
from drg_excel.verify.checks import protocol_for, references_for
from drg_excel.verify.compare.oracle import DEFAULT_DIGITS
from drg_excel.verify.compare.reference import ReferenceSource, ReferenceValues, Waiver
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.verify.golden import compressed, golden_bytes, read_golden, scenario_name
from drg_excel.verify.golden.recording import record_oracle
from drg_excel.verify.protocol.format import Protocol, read_protocol

_SAVED_RUN = "as saved"
NOTATIONS = {"point": Notation.POINT, "comma": Notation.COMMA}
_LONGEST_STEM = 80
_NOT_PORTABLE = re.compile(r'[<>:"/\\|?*\x00-\x1f\ud800-\udfff]|^[. ]|[. ]$')
_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)")


@dataclass(frozen=True)
class EvidenceOptions:
    """What a package is to be made of."""

    source: str | Path
    """A workbook's path, or the name of a shipped one."""
    goldens: Sequence[Path] = ()
    """Files or folders. With neither these nor scenarios, a shipped workbook's own."""
    scenarios: Sequence[Path] = ()
    """Files or folders. Each goes with the golden of its name; the oracle is the reference for one that has none."""
    digits: int = DEFAULT_DIGITS
    seed: int = DEFAULT_SEED
    dialect: Dialect = Dialect()  # noqa: RUF009  (a NamedTuple)
    strict: bool = False
    define: Path | None = None
    locale: str | None = None
    protocol: Path | None = None
    """With no files at all to check it with, a shipped workbook's own."""
    previous: str | Path | None = None
    """The last revision of the workbook."""
    uncertainty: Path | None = None
    """The model of its inputs' distributions."""

    def read_protocol(self) -> Protocol | None:
        path = protocol_for(self.source, self.protocol, [*self.goldens, *self.scenarios])
        return read_protocol(path) if path else None


class PackagePlan(NamedTuple):
    workbook: str
    runs: list[PackageRun]
    extras: dict[str, str]
    """The path of each of `manifest.EXTRAS` that the package holds."""


def as_recorded(options: EvidenceOptions, verifier: Verifier) -> Verifier:
    """With the supplied functions and the locale of the first goldens that have any, for every run."""
    for path in references_for(options.source, options.goldens) if options.goldens else ():
        verifier = verifier.as_recorded(_golden(path, verifier.model, options.dialect))
    return verifier


def gather(
    options: EvidenceOptions, verifier: Verifier, protocol: Protocol | None, previous: Model | None, folder: Path
) -> PackagePlan:
    model, writer = verifier.model, PackageWriter(folder)
    contents = model.contents
    workbook = writer.put("workbook", contents.path.name, contents.package)
    pairs = _pairs(options)
    if protocol and contents.provenance.objection and not pairs:
        pairs = [(shipped.DEFAULT_SCENARIO, None, None)]
    runs = (
        []
        if pairs and contents.provenance.objection
        else [PackageRun(_SAVED_RUN, writer.put("records", "as-saved.csv", b""))]
    )
    waivers: list[Sequence[Waiver]] = []  # of each golden; they come before the scenarios that have none
    for name, golden, scenario in pairs:
        inputs, scenario_copy = {}, None
        if scenario:
            read = read_scenario(scenario, model=model, dialect=options.dialect)
            inputs = plain_inputs(model, read.inputs)
            scenario_copy = writer.put("scenarios", f"{name}.json", scenario_bytes(inputs, read.description))
        if golden:
            reference = _golden(golden, model, options.dialect)
            if (
                reference.origin.source is ReferenceSource.ORACLE
                and inputs
                and inputs != plain_inputs(model, reference.inputs)
            ):
                raise InputError(f"{golden}: it was recorded for other inputs than {scenario}. Record it again.")
            golden_copy = writer.copy_golden(reference.files)
            waivers.append(reference.waivers)
        else:
            exact = record_oracle(verifier, inputs, options.digits, *waivers[:1]).reference
            golden_copy = writer.put("references/oracle", f"{name}.golden.gz", compressed(golden_bytes(exact)))
        runs.append(PackageRun(name, writer.put("records", f"{name}.csv", b""), golden_copy, scenario_copy))
    extras = {
        "define": model.define and writer.put("definitions", model.define.name, model.define.text.encode()),
        "protocol": protocol and writer.put("protocol", protocol.path.name, protocol.text.encode()),
        "previous": previous and writer.put("previous", previous.contents.path.name, previous.contents.package),
        "uncertainty": (source := options.uncertainty) and writer.put("uncertainty", source.name, source.read_bytes()),
    }
    return PackagePlan(workbook, runs, {key: path for key, path in extras.items() if path})


def reference_of(run: PackageRun, folder: Path, model: Model, dialect: Dialect) -> ReferenceValues | None:
    """From the package's own copies, as any later re-check must take it."""
    if run.golden is None:
        return None
    reference = _golden(folder / run.golden, model, dialect)
    if run.scenario is None:
        return reference
    return reference.with_inputs(plain_inputs(model, read_scenario(folder / run.scenario).inputs))


def _golden(path: Path, model: Model, dialect: Dialect) -> ReferenceValues:
    return read_golden(path, dialect, date1904=model.contents.settings.date1904)


def _pairs(options: EvidenceOptions) -> list[tuple[str, Path | None, Path | None]]:
    """Each run's name, golden and scenario."""
    scenarios = [file for path in options.scenarios for file in scenario_files(path)]
    if scenarios and not options.goldens:
        goldens = references_for(options.source, ())[:1]
    else:
        goldens = list(dict.fromkeys(references_for(options.source, options.goldens)))
    if not scenarios and not options.goldens and (name := shipped.name_of(options.source)):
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
        stem, dot, endings = _NOT_PORTABLE.sub("_", unicodedata.normalize("NFC", name)).partition(".")
        stem = stem[:_LONGEST_STEM] + "_" * bool(_DEVICES.fullmatch(stem))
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
