"""Microsoft's worked examples for the functions that the corpus never or hardly calls, to the digits printed."""

import pytest
from workbooks import evaluate

STRENGTHS = "{1345,1301,1368,1322,1310,1370,1318,1350,1303,1299}"
PAIRS = "{3,4,5,8,9,1,2,4,5},{6,19,3,2,14,4,5,17,1}"
RANKED = "{13,12,11,8,4,3,2,1,1,1}"


@pytest.mark.parametrize("digits", [None, 50])
@pytest.mark.parametrize(
    ("formula", "printed"),
    [
        (f"STDEVP({STRENGTHS})", "26.05456"),
        (f"STDEVA({STRENGTHS})", "27.46392"),
        (f"VARA({STRENGTHS})", "754.26667"),
        (f"VARP({STRENGTHS})", "678.84"),
        ("GEOMEAN(4,5,8,7,11,4,3)", "5.476987"),
        ("HARMEAN(4,5,8,7,11,4,3)", "5.028376"),
        ("SKEW(3,4,5,2,3,4,5,6,4,7)", "0.359543"),
        ("KURT(3,4,5,2,3,4,5,6,4,7)", "-0.151799637"),
        ("PERCENTILE({1,3,2,4},0.3)", "1.9"),
        ("QUARTILE({1,2,4,7,8,9,10,12},1)", "3.5"),
        (f"PERCENTRANK({RANKED},2)", "0.333"),
        (f"PERCENTRANK({RANKED},4)", "0.555"),
        (f"PERCENTRANK({RANKED},8)", "0.666"),
        (f"PERCENTRANK({RANKED},5)", "0.583"),
        ("COVAR({3,2,4,5,6},{9,7,12,15,17})", "5.2"),
        ("FORECAST(30,{6,7,9,15,21},{20,28,31,38,40})", "10.607253"),
        ("STEYX({2,3,9,1,8,7,5},{6,5,11,7,5,4,4})", "3.305719"),
        ("RSQ({2,3,9,1,8,7,5},{6,5,11,7,5,4,4})", "0.05795"),
        (f"TTEST({PAIRS},2,1)", "0.196016"),
        ("FTEST({6,7,9,15,21},{20,28,31,38,40})", "0.64831785"),
        ("ZTEST({3,6,7,8,6,5,4,2,1,9},4)", "0.090574"),
        ("Z.TEST({3,6,7,8,6,5,4,2,1,9},6)", "0.863043"),
        ("CHITEST({58,35;11,25;10,23},{45.35,47.65;17.56,18.44;16.09,16.91})", "0.0003082"),
        ("FISHER(0.75)", "0.9729551"),
        ("FISHERINV(0.972955)", "0.750000"),
        ("CONFIDENCE(0.05,2.5,50)", "0.692952"),
        ("NORMSDIST(1.333333)", "0.908788726"),
        ("NORMDIST(42,40,1.5,FALSE)", "0.10934"),
        ("NORMINV(0.908789,40,1.5)", "42.000002"),
        ("BETADIST(2,8,10,1,3)", "0.6854706"),
        ("BETAINV(0.685470581,8,10,1,3)", "2.000000"),
        ("CRITBINOM(6,0.5,0.75)", "4.0"),
        ("TDIST(1.959999998,60,2)", "0.054645"),
        ("TINV(0.05464,60)", "1.96"),
        ("CHIDIST(18.307,10)", "0.0500006"),
        ("CHIINV(0.050001,10)", "18.30697"),
        ("FDIST(15.20686486,6,4)", "0.0100000"),
        ("FINV(0.01,6,4)", "15.206865"),
        ("GAMMADIST(10.00001131,9,2,FALSE)", "0.032639"),
        ("GAMMAINV(0.068094,9,2)", "10.000011"),
        ("LOGNORMDIST(4,3.5,1.2)", "0.0390836"),
        ("LOGINV(0.039084,3.5,1.2)", "4.0000252"),
        ("EXPONDIST(0.2,10,FALSE)", "1.35335283"),
        ("WEIBULL(105,20,100,TRUE)", "0.929581"),
        ("POISSON(2,5,TRUE)", "0.124652"),
    ],
)
def test_numbers(formula, printed, digits):
    places = len(printed.partition(".")[2])
    assert f"{evaluate(formula, digits=digits):.{places}f}" == printed


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("FIXED(1234.567,1)", "1,234.6"),
        ("FIXED(1234.567,-1)", "1,230"),
        ("FIXED(-1234.567,-1,TRUE)", "-1230"),
        ("FIXED(44.332)", "44.33"),
        ("DOLLAR(-0.123,4)", "($0.1230)"),
        ('NUMBERVALUE("2.500,27",",",".")', 2500.27),
        ('NUMBERVALUE("3.5%")', 0.035),
        ('CODE("!")', 33),
        ("UNICHAR(66)", "B"),
        ('REPLACE("abcdefghijk",6,5,"*")', "abcde*k"),
        ('DATEDIF("1/1/2001","1/1/2003","Y")', 2),
        ('DATEDIF("6/1/2001","8/15/2002","D")', 440),
        ('DATEDIF("6/1/2001","8/15/2002","YD")', 75),
        ("MULTINOMIAL(2,3,4)", 1260),
        ("DELTA({5,5,0.5},{4,5,0})", [[0, 1, 0]]),
        ("GESTEP({5,5,-4},{4,5,-5})", [[1, 1, 1]]),
        ("GESTEP(-1)", 0),
        ("MROUND(6.05,0.1)", 6),
        ("ROUND(MROUND(7.05,0.1),9)", 7.1),
        ("FREQUENCY({79;85;78;85;50;81;95;88;97},{70;79;89})", [[1], [2], [4], [2]]),
    ],
)
def test_exact_results(formula, expected):
    assert evaluate(formula, locale="en-US") == expected
