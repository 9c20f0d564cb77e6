"""What the corpus's format workbooks do not cover."""

from decimal import ROUND_HALF_UP, Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drg_excel.functions.rules.formats import format_value
from drg_excel.values import NA, VALUE, ExcelError, Failure

ACCOUNTING = '_($* #,##0.00_);_($* (#,##0.00);_($* "-"??_);_(@_)'
SCALED = '[>=1000000]0.0,,"M";[>=1000]0.0,"k";0'
AFTERNOON = 43924 + (13 * 3600 + 5 * 60 + 9) / 86400  # Friday 3 April 2020

EXAMPLES = [
    (1.005, "0.00", "1.01"),
    (-2.5, "0", "-3"),
    (0.285, "0%", "29%"),
    (999.999, "#,##0.00", "1,000.00"),
    (0.1, "0.00000000000000000000", "0.10000000000000000000"),
    (12.5, ".00", "12.50"),
    (0.1234567, "0.000 000", "0.123 457"),
    (5551234567.0, "(###) ###-####", "(555) 123-4567"),
    (1.5, '0.0 "µV"', "1.5 µV"),
    (1.5, "[$€-407] 0.00", "€ 1.50"),
    (1234.5, ACCOUNTING, " $1,234.50 "),
    (-1234.5, ACCOUNTING, " $(1,234.50)"),
    (0.0, ACCOUNTING, " $-   "),
    ("n/a", ACCOUNTING, " n/a "),
    ("n/a", "0.00", "n/a"),
    (5.0, "@", "5"),
    (-5.0, "0.0;@", "-5.0"),
    (-5.0, "0;", ""),
    (5.0, "", ""),
    (-5.0, "[Red]", "-5"),
    (-5.0, '[Color10]General" K"', "-5 K"),
    (2500000.0, SCALED, "2.5M"),
    (2500.0, SCALED, "2.5k"),
    (-2500.0, SCALED, "-2500"),
    (-5.0, "[<0](0);0", "(5)"),
    (-5.0, '[=1]"one";0', "-5"),
    (9.996, "0.00E+00", "1.00E+01"),
    (999960.0, "##0.0E+0", "1.0E+6"),
    (0.00047, "##0.0E+0", "470.0E-6"),
    (99999999999.6, "General", "1E+11"),
    (0.000123456789, "General", "0.000123457"),
    (0.0000123456789, "General", "1.23457E-05"),
    (3.14159265, "# ???/???", "3  16/113"),
    (5.25, "# ??/??", "5  1/4 "),
    (0.99, "# ?/?", "1    "),
    (2.3, "# ?/8", "2 2/8"),
    (2.3, "0/100", "230/100"),
    (AFTERNOON, "yyyy-mm-dd\\Thh:mm:ss", "2020-04-03T13:05:09"),
    (AFTERNOON, "h:mm:ss mm/dd", "13:05:09 04/03"),
    (AFTERNOON, "[$-409]mmmm d, yyyy;@", "April 3, 2020"),
    (46000, "[$-407]d\\.\\ mmmm\\ yyyy;@", "9. Dezember 2025"),
    (46000, "[$-fr-FR]dddd d mmmm", "mardi 9 décembre"),
    # As Excel 16 saved them in the-boobook/Excel-Lambda-Chrono.
    (36861.0, "[$-000C]MMM", "déc."),
    (44958.0, "[$-0007]dddd, MMMM", "Mittwoch, Februar"),
    (45384.0, "[$-0010]dddd, MMMM", "martedì, aprile"),
    (46000, '[$-10C0A]d "de" mmmm', "9 de diciembre"),
    (AFTERNOON, "[$-407]dd.mm.yyyy", "03.04.2020"),
    (AFTERNOON, "[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy", "Friday, April 3, 2020"),
    (0.0, "m/d/yyyy h AM/PM", "1/0/1900 12 AM"),
    (60.0, "d mmm yyyy", "29 Feb 1900"),
    (43924.999999, "d h:mm:ss", "4 0:00:00"),
    (1.5, "[h]:mm", "36:00"),
    (None, "0.00", ""),
    (ExcelError(NA), "0.00", "#N/A"),
]


@pytest.mark.parametrize(("value", "code", "shown"), EXAMPLES)
def test_a_value_is_shown_in_its_format(value, code, shown):
    assert format_value(value, code) == shown


@pytest.mark.parametrize("code", ["0;0;0;@;0", "[Pink]0", "[>]0", "[0", "0\\", "0E+", "yy0", "0@", "s.0000", "0" * 256])
def test_an_invalid_code_is_a_value_error(code):
    with pytest.raises(Failure) as raised:
        format_value(1.0, code)
    assert raised.value.error == ExcelError(VALUE)
    assert not raised.value.error.unsupported


@pytest.mark.parametrize("code", ["[$-415]mmmm", "[$-C07]mmmm", "[$-1170401]d/m/yyyy", "[DBNum1]0"])
def test_other_languages_and_calendars_are_unsupported_and_not_shown_in_english(code):
    with pytest.raises(Failure) as raised:
        format_value(1.0, code)
    assert raised.value.error.unsupported


@given(st.floats(0, 1e12), st.integers(1, 8))
def test_digits_are_the_fifteen_digit_number_rounded_half_up(number, decimals):
    expected = Decimal(f"{number:.14e}").quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)
    assert format_value(number, "#,##0." + "0" * decimals) == f"{expected:,f}"


PIECES = [*'0#?.,%/;@ 18"\\_*[]:-ymdhsebg', "E+", "General", "AM/PM", "[h]", "[Red]", "[>1]", "[<=-1e999]", "[$-409]"]
CODES = st.text(max_size=20) | st.lists(st.sampled_from(PIECES), max_size=10).map("".join)
VALUES = st.floats(allow_nan=False, allow_infinity=False) | st.text(max_size=3) | st.booleans() | st.none()


@settings(max_examples=600)
@given(VALUES, CODES | st.sampled_from([code for _, code, _ in EXAMPLES]))
def test_any_code_meets_any_value_with_text_or_a_value_error(value, code):
    try:
        assert isinstance(format_value(value, code), str)
    except Failure as failure:
        assert failure.error == ExcelError(VALUE)
