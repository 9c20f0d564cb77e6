"""Expected values follow the settings as Windows describes them."""

import contextlib

import pytest
import workbooks
from workbooks import Formula, dynamic, write_workbook

import drg_excel

SECOND_OF_MARCH_2023, THIRD_OF_FEBRUARY_2023 = 44987, 44960


def result_of(folder, formula, locale):
    path = write_workbook(folder / "book.xlsx", {"A1": 1.0, "A2": 2.0, "B1": dynamic(f"={formula}")})
    return drg_excel.load(path, locale=locale).calculate()


@pytest.mark.parametrize(
    ("locale", "formula", "expected"),
    [
        ("de-DE", '"1.234,5"+0', 1234.5),
        ("fr-FR", '"1 234,5"+0', 1234.5),
        ("fr-FR", 'ISERROR("1.5"+0)', True),
        ("de-DE", 'COUNTIF(A1:A2,"<1,5")&"|"&COUNTIF(A1:A2,"<"&1.5)&"|"&1.5', "1|1|1,5"),
        ("en-US", '"2/3/2023"+0', THIRD_OF_FEBRUARY_2023),
        ("en-GB", '"2/3/2023"+0', SECOND_OF_MARCH_2023),
        ("en-GB", 'DATEVALUE("March 2, 2023")', SECOND_OF_MARCH_2023),
        ("de-DE", '"02.03.2023 12:00"+0', SECOND_OF_MARCH_2023 + 0.5),
        ("de_de", 'DATEVALUE("2. März 2023")', SECOND_OF_MARCH_2023),
        ("de-DE", '"2023-03-02"+0', SECOND_OF_MARCH_2023),
        ("de-DE", 'ISERROR("1 ①②③"+0)', True),
        ("sv-SE", '"23-03-02"+0', SECOND_OF_MARCH_2023),
        ("de-DE", 'TEXT(44987.75,"TTTT, T. MMMM JJJJ hh:mm")', "Donnerstag, 2. März 2023 18:00"),
        ("de-DE", 'TEXT(44987,"yyyy")', "yyyy"),
        ("de-DE", 'TEXT(44987,"[$-409]MMMM")', "March"),
        ("fr-FR", 'TEXT(44987,"jj/mm/aaaa")', "02/03/2023"),
        ("nl-NL", 'TEXT(1.5+0.5/86400,"[u]:mm:ss,0")', "36:00:00,5"),
        ("de-DE", 'TEXT(-1234.567,"[Rot]#.##0,00"" Stk.""")', "-1.234,57 Stk."),
        ("fr-FR", 'TEXT(1234.5,"# ##0,0")', "1\u00a0234,5"),
        ("it-IT", 'TEXT(0.00015,"0,0E+00")&TEXT("a.b","@")&TEXT(1.5,"Standard")', "1,5E-04a.b1,5"),
        ("de-CH", "FIXED(1234.5,1)", "1'234.5"),
        ("de-DE", 'NUMBERVALUE("1.000,5")+NUMBERVALUE("0.25",".")', 1000.75),
        ("de-DE", 'IMSUM("1,5+i",1)', "2,5+i"),
    ],
)
def test_text_follows_the_locale(tmp_path, locale, formula, expected):
    result = result_of(tmp_path, formula, locale)
    assert (result["Sheet1!B1"], result.warnings) == (expected, ())


@pytest.mark.parametrize(
    ("formula", "stops"),
    [
        *((one, True) for one in ('COUNTIF(A1:A2,"<1,5")', '"2/3/2023"+0', 'DATEVALUE("31.12.2023")')),
        *((one, True) for one in ('TEXT(A1,"0,00")', 'TEXT(A1,"TT.MM.JJJJ")', 'TEXT(A1,"0,0E+00")')),
        *((one, False) for one in ('TEXT(A1,"#,#.00")', 'TEXT(A1,"#,##,,")', 'VALUE("$1,000")')),
        *((one, False) for one in ('COUNTIF(A1:A2,"<"&1.234)', '"2023-02-03"+"1,234,567"', 'TEXT(A1,"#,##0.00")')),
    ],
)
def test_without_a_locale_a_text_that_another_region_reads_otherwise_is_a_stop(tmp_path, formula, stops):
    with pytest.raises(drg_excel.InputError, match="--locale") if stops else contextlib.nullcontext():
        assert result_of(tmp_path, formula, None).warnings == ()


def test_verify_names_the_locale_and_goldens_and_evidence_keep_it(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_workbook(tmp_path / "b.xlsx", {"A1": 1.0, "A2": 2.0, "B1": Formula('=COUNTIF(A1:A2,"<1,086236")', 1.0)})
    code, _, err = run("verify", "b.xlsx")
    assert code == 1
    assert "--locale de-DE removes 1 of 1" in err
    run("golden", "b.xlsx", "--source", "oracle", "--locale", "de-DE", "--out", "b.golden")
    assert run("evidence", "b.xlsx", "--golden", "b.golden", "--out", "E").code == 0
    assert run("evidence", "--check", "E").code == 0
    assert run("verify", "b.xlsx", "--golden", "b.golden", "--locale", "en-US").code == 1
    assert run("verify", "b.xlsx", "--locale", "xx").code == 2


def test_the_corpus_file_with_day_first_dates_is_whole_under_its_locale(run, corpus):
    assert run("verify", corpus / "ironcalc/TEXT/T_VALUE_VALUETOTEXT.xlsx", "--locale", "en-GB").code == 0


@pytest.mark.parametrize(("saver", "degree_sign"), [("Microsoft Excel", 176), ("Microsoft Macintosh Excel", 161)])
def test_character_codes_follow_the_computer_that_saved_the_file(monkeypatch, saver, degree_sign):
    monkeypatch.setattr(workbooks, "APPLICATION", workbooks.APPLICATION.replace("Microsoft Excel", saver))
    assert workbooks.evaluate(f'=CHAR({degree_sign})&CODE("°")') == f"°{degree_sign}"


def test_a_constant_text_in_a_name_is_read_in_the_region_that_the_saved_results_tell(tmp_path):
    cells = {"A1": Formula("=Due", SECOND_OF_MARCH_2023), "A2": 1.0, "A3": Formula("=Due+A2", SECOND_OF_MARCH_2023 + 1)}
    book = drg_excel.load(write_workbook(tmp_path / "b.xlsx", cells, {"Due": 'DATEVALUE("2/3/2023")'}))
    assert book.calculate({"A2": 5})["A3"] == SECOND_OF_MARCH_2023 + 5
