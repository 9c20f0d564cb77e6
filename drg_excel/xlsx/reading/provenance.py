"""Work out who last saved a workbook, and whether its saved results are an independent reference."""

from drg_excel.xlsx.container.markup import Element
from drg_excel.xlsx.container.package import Package, related
from drg_excel.xlsx.contents import Provenance

OUR_NAME = "drg-excel"
XLSXWRITER = "XlsxWriter"
GOOGLE_SHEETS = "Google Sheets"

_EXCEL = ("Microsoft Excel", "Microsoft Macintosh Excel", "Microsoft Excel Online")
_EXCEL_ON_DEVICES = ("Microsoft Excel for ", "Microsoft Office Excel")
_CALCULATING_PROGRAMS = (
    *("libreoffice", "collabora", "openoffice", "onlyoffice", "gnumeric"),
    *("wps ", "kingsoft", "planmaker", "ironcalc"),
)
# Libraries that call themselves Excel, by the version, build and calculation engine that each always claims.
_IMITATORS = {("12.0000", "4505", "999999"): "PhpSpreadsheet", ("16.0300", "9303", "171027"): "ExcelJS"}
_XLSXWRITERS_STAMP = ("12.0000", "4505")  # as the first Excel 2007


def identify_saver(package: Package, workbook: Element) -> Provenance:
    properties = package.optional_tree(package.properties_part())
    name, version = (properties.first(field).text.strip() for field in ("Application", "AppVersion"))
    if name.startswith(OUR_NAME):
        return Provenance(name, f"its results were calculated by {OUR_NAME} itself")
    if "openpyxl" in name.lower():
        return _library(f"openpyxl {version}".strip())
    if is_calculating_program(name):
        return by_other_program(name.partition("$")[0].replace("/", " "), was_written_by_us(package))
    if is_excel(name):
        return _examine_claim(name, version, workbook)
    if not name and _is_googles(package, workbook):
        return by_other_program(GOOGLE_SHEETS, was_written_by_us(package))
    return by_unknown_program(name)


def by_unknown_program(name: str) -> Provenance:
    if name:
        return Provenance(name, f"it was saved by {name}, which is not known to calculate formulas")
    return Provenance("unknown", "it does not say which program saved it")


def is_excel(name: str) -> bool:
    return name in _EXCEL or name.startswith(_EXCEL_ON_DEVICES)


def is_calculating_program(name: str) -> bool:
    return any(program in name.lower() for program in _CALCULATING_PROGRAMS)


def was_written_by_us(package: Package) -> bool:
    """Now or earlier: other programs keep the custom property that `signature` leaves."""
    custom = package.optional_tree(package.custom_properties_part())
    return any(entry.get("name") == OUR_NAME for entry in custom.all("property"))


def _is_googles(package: Package, workbook: Element) -> bool:
    """Google Sheets gives no name. Some libraries copy its bare workbook part, but not its drawing for every sheet."""
    calculation = workbook.first("calcPr")
    if workbook.all("fileVersion") or not calculation.name or calculation.get("calcId"):
        return False
    if any(entry.get("uri").startswith("GoogleSheets") for entry in workbook.all("extLst", "ext")):
        return True
    sheets = [link.part for link in package.relationships(package.workbook_part()) if link.kind == "worksheet"]
    has_its_form = workbook.all("definedNames") and all(tab.get("state") for tab in workbook.all("sheets", "sheet"))
    return bool(has_its_form and sheets) and all(related(package.relationships(part), "drawing") for part in sheets)


def by_other_program(name: str, after_us: bool) -> Provenance:
    """Unlike Excel, LibreOffice ignores our request to recalculate, and saves our results as its own."""
    if after_us:
        objection = (
            f"{name} may have kept the results that {OUR_NAME} wrote earlier. "
            f'Recalculate everything there, delete the custom document property "{OUR_NAME}", and save'
        )
        return Provenance(name, objection)
    return Provenance(name)


def _examine_claim(name: str, version: str, workbook: Element) -> Provenance:
    stamp, calculation = workbook.first("fileVersion"), workbook.first("calcPr")
    build, uncalculated = stamp.get("rupBuild"), calculation.flag("fullCalcOnLoad")
    if stamp.get("appName") != "xl":
        if version.startswith(("2.", "3.")):
            return _library(f"openpyxl {version}")
        return Provenance("unknown", "it names Excel, but lacks the version stamp that Excel writes")
    if imitator := _IMITATORS.get((version, build, calculation.get("calcId"))):
        return Provenance(imitator, f"it names Excel, but bears the marks of {imitator}")
    # Asked for manual calculation, XlsxWriter writes calcOnSave="0" in place of fullCalcOnLoad.
    if (version, build) == _XLSXWRITERS_STAMP and (uncalculated or calculation.get("calcOnSave") == "0"):
        return _library(XLSXWRITER)
    application = f"{name} {version}".strip() + (f" (build {build})" if build else "")
    if uncalculated:
        objection = (
            "it asks to be recalculated on opening, as a file does that a library has changed since Excel saved it"
        )
        return Provenance(f"unknown, after {application}", objection)
    return Provenance(application)


def _library(name: str) -> Provenance:
    return Provenance(name, f"it was saved by {name}, which calculates nothing")
