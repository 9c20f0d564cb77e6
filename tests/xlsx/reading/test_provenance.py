"""Who is held to have saved a file."""

import csv

import ironcalc
import openpyxl
import pytest
import xlsxwriter
from xlsx.packages import pack, parts, unpack

from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.container.package import Package
from drg_excel.xlsx.reading.provenance import identify_saver
from drg_excel.xlsx.writing.writer import write_results

STAMP = '<fileVersion appName="xl" lastEdited="7" rupBuild="27328"/>'


def saved_by(name, version="16.0300", stamp=STAMP, calculation=""):
    properties = f"<Properties><Application>{name}</Application><AppVersion>{version}</AppVersion></Properties>"
    return parts(properties=stamp, settings=calculation) | {"docProps/app.xml": properties}


def test_every_corpus_file_is_excels_as_its_manifest_says(corpus):
    with (corpus / "manifest.tsv").open(encoding="utf-8") as manifest:
        rows = list(csv.DictReader(manifest, delimiter="\t"))
    assert rows
    for row in rows:
        package = Package((corpus / row["path"]).read_bytes())
        saver = identify_saver(package, package.tree(package.workbook_part()))
        assert saver == ("{} (build {})".format(*row["saved_by"].split(" build ")), "")


def test_libraries_that_calculate_nothing_are_no_reference(tmp_path):
    openpyxl.Workbook().save(tmp_path / "openpyxl.xlsx")
    xlsxwriter.Workbook(tmp_path / "XlsxWriter.xlsx").close()
    for library in ("openpyxl", "XlsxWriter"):
        saver = read_workbook(tmp_path / f"{library}.xlsx").provenance
        assert saver.application.startswith(library)
        assert library in saver.objection


def test_other_calculating_programs_are_independent_but_not_excel(load, tmp_path):
    ironcalc.create("book", "en", "UTC").save_to_xlsx(str(tmp_path / "book.xlsx"))
    assert read_workbook(tmp_path / "book.xlsx").provenance == ("IronCalc Sheets", "")
    libreoffice = saved_by("LibreOffice/7.4.7.2$Linux_X86_64 LibreOffice_project/40", stamp="")
    assert load(libreoffice).provenance == ("LibreOffice 7.4.7.2", "")


@pytest.mark.parametrize(
    "members",
    [
        parts(),
        saved_by("Apache POI"),
        saved_by("Microsoft Excel", stamp=""),
        saved_by("Microsoft Excel", calculation='<calcPr fullCalcOnLoad="1"/>'),
        saved_by("Microsoft Excel", "12.0000", STAMP.replace("27328", "4505"), '<calcPr calcId="999999"/>'),
    ],
)
def test_a_doubtful_saver_is_no_reference(load, members):
    saver = load(members).provenance
    assert saver.objection


def test_our_file_is_no_reference_until_excel_saves_it_again(load):
    original = saved_by("Microsoft Excel")
    ours = load(write_results(load(original), {}, lambda cell: None, {}))
    assert ours.provenance.application.startswith("drg-excel ")
    assert "calculated by drg-excel itself" in ours.provenance.objection
    # Excel writes these two parts afresh, and keeps whatever else it finds.
    again = unpack(ours.package) | {part: original[part] for part in ("docProps/app.xml", "xl/workbook.xml")}
    assert load(pack(again)).provenance == ("Microsoft Excel 16.0300 (build 27328)", "")


def test_our_results_do_not_become_independent_by_passing_through_libreoffice(load):
    ours = unpack(write_results(load(parts()), {}, lambda cell: None, {}))
    saver = load(ours | {"docProps/app.xml": saved_by("LibreOffice/7.4")["docProps/app.xml"]}).provenance
    assert (saver.application, "may have kept" in saver.objection) == ("LibreOffice 7.4", True)


@pytest.mark.parametrize("mode", ["manual", "auto_except_tables"])
def test_xlsxwriter_is_known_in_every_calculation_mode(tmp_path, mode):
    with xlsxwriter.Workbook(tmp_path / "made.xlsx") as book:
        book.set_calc_mode(mode)
    saver = read_workbook(tmp_path / "made.xlsx").provenance
    assert (saver.application, bool(saver.objection)) == ("XlsxWriter", True)


def test_google_sheets_is_a_reference_of_ten_digits(field, run):
    (book,) = field.glob("curso*/321*.xlsx")
    outcome = run("verify", book)
    assert "Reference: the results saved by Google Sheets" in outcome.out
    assert "it agrees to the 10 digits that Google Sheets saves" in outcome.out
    assert outcome.code == 3
