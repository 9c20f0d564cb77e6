"""Expected values follow from [MS-VBAL] and the VBA language reference."""

import random

import pytest
from vba.projects import call, function

from drg_excel import limits
from drg_excel.errors import Unsupported
from drg_excel.values import ExcelError
from drg_excel.vba import project
from drg_excel.xlsx.reading.macros import MacroModule, MacroSource

VALUE = ExcelError("#VALUE!")
TENTH_AS_SINGLE = 13421773 / 2**27


def assert_same(found, expected):
    assert found == expected
    assert isinstance(found, bool) == isinstance(expected, bool)
    assert not getattr(found, "unsupported", False), found.cause


EXPRESSIONS = {
    "-2 ^ 2": -4, "2 ^ 3 ^ 2": 64, "2 ^ -2 * 8": 2, "(-2) ^ 3": -8, "0 ^ 0": 1, "1 + 2 * 3 - 4 / 8": 6.5,
    "7 \\ 2": 3, "-7 \\ 2": -3, "7.5 \\ 2.5": 4, "12 \\ 2 * 3": 2, "-7 Mod 3": -1, "19 Mod 6.7": 5, "9 Mod 8 \\ 2": 1,
    "CInt(2.5)": 2, "CInt(3.5)": 4, "CLng(-0.5)": 0, "Int(-8.4)": -9, "Fix(-8.4)": -8, "Sgn(-0.1)": -1, "Abs(-3)": 3,
    "Round(2.5)": 2, "Round(0.125, 2)": 0.12, "Round(0.12335, 4)": 0.1234, "Round(0.12345, 4)": 0.1234,
    "Round(0.12355, 4)": 0.1236, "Round(0.12365, 4)": 0.1236, "Round(-1.26, 1)": -1.3,
    "True + True": -2, "Not 0": -1, "Not 1 = 2": True, "6 And 3": 2, "6 Or 3": 7, "6 Xor 3": 5, "True Imp False": False,
    "True Or False And False": True, "Not CByte(1)": 254, "&HFFFF": -1, "&HFFFF&": 65535, "1.5D2 + .5": 150.5,
    "0.1 + 0.2 = 0.3": False, "CSng(0.1)": TENTH_AS_SINGLE, "0.1! = 0.1": True, "16777216! + 1": 16777216,
    "16777216! + 1&": 16777217, "1 / 3": 1 / 3, "1! / 3": 11184811 / 2**25, "200& * 200": 40000,
    "TypeName(1) & TypeName(32768) & TypeName(1 / 1) & TypeName(1! * 2)": "IntegerLongDoubleSingle",
    '"1" + "2"': "12", '"1" + 2': 3, "1 & 2 + 3": "15", '"a""b"': 'a"b', '"a" < "B"': False, '"10" > 9': True,
    'Empty = ""': True, "Empty = 0": True, 'CVar(99) < CVar("1")': True, 'CVar(5) = ""': False,
    "CStr(1 / 3)": "0.333333333333333", "CStr(1E+15)": "1E+15", "CStr(0.05) & True": "0.05True", "Str(0.5)": " .5",
    'Mid("abcdef", 2, 3) & Left$("xy", 1) & Right("xy", 1) & Right("xy", 0)': "bcdxy", 'Len(Trim(" a b "))': 3,
    'InStr("abcabc", "c") * 10 + InStr(4, "abcabc", "c")': 36, 'UCase("é1") & LCase("Q") & Chr(65)': "É1qA",
    'Replace("a-b", "-", "+")': "a+b", 'Split("a,b", ",")(1)': "b", 'Val(" 1 2.5 mm")': 12.5, 'IsNumeric("abc")': False,
    "Sqr(16) + Exp(0) + Log(1) + VBA.Cos(0)": 6, "IIf(1 > 2, 3, 4)": 4, "UBound(Array(1, 2, 3))": 2,
    "Array(Array(1, 2), Array(3, 4))(1)(0)": 3, "CVErr(xlErrNA)": ExcelError("#N/A"), "IsError(CVErr(2007))": True,
    "WorksheetFunction.Max(1, Array(7, 3))": 7, "Application.WorksheetFunction.Round(2.5, 0)": 3,
    "Application.Norm_S_Dist(0, True)": 0.5, "Application.Ln(0)": ExcelError("#NUM!"),
}  # fmt: skip


@pytest.mark.parametrize(("expression", "expected"), EXPRESSIONS.items())
def test_expressions(expression, expected):
    assert_same(call(function(f"F = {expression}")), expected)


ERRORS = {
    "200 * 200": 6, "32767 + 1": 6, "CInt(32767.5)": 6, "CByte(-1)": 6, "2147483647 + 1": 6, "1E+308 * 10": 6,
    "CSng(1E+39)": 6, "Exp(710)": 6, "10 ^ 309": 6, "0 / 0": 6, "3E+9 Mod 2": 6, "1 / 0": 11, "1.5 / 0": 11,
    "1 Mod 0.4": 11, "Sqr(-1)": 5, "Log(0)": 5, "(-8) ^ (1 / 3)": 5, "0# ^ -1": 5, 'Mid("a", 0)': 5, '"a" + 1': 13,
    '"" * 1': 13, "CVErr(2042) + 1": 13, "CVErr(2042) > 1": 13, "Array(1)(1)": 9, "IIf(True, 1, 1 / 0)": 11,
    "False And 1 / 0": 11, "WorksheetFunction.Ln(0)": 1004,
}  # fmt: skip


@pytest.mark.parametrize("digits", [None, 40])
@pytest.mark.parametrize(("expression", "number"), ERRORS.items())
def test_run_time_errors(expression, number, digits):
    source = function(f"On Error GoTo Failed|x = {expression}|Exit Function|Failed:|F = Err.Number")
    assert call(source, digits=digits) == number


BODIES = {
    "": 0,
    "x = 200: F = x * x * x * x * x": 200**5,
    "Dim x As Integer|x = 200|F = x * x": VALUE,
    "Dim a, b As Integer|a = 2.5: b = 2.5|F = a + b": 4.5,
    "n% = 3.5: s! = 0.1: F = n + CDbl(s)": 4 + TENTH_AS_SINGLE,
    "F = never + 1": 1,
    "Const A = 2, B As Long = A * 1.3|F = B": 3,
    "F = 1 + _|  2 ' and _|F = 9|Rem F = 8": 3,
    "If 0 Then F = 1: F = 2 Else F = 3: F = F + 1": 4,
    "If 1 Then If 0 Then F = 1 Else F = 2": 2,
    "If 1 Then|If 0 Then F = 1|Else|F = 2|End If": 0,
    "If 0 Then|F = 1|ElseIf 2 Then|F = 2|ElseIf 3 Then|F = 3|Else: F = 4|End If": 2,
    "For i = 0 To 9|Select Case i|Case 1, 3 To 4: s = s & 1|Case Is > 7: s = s & 2|Case Else: s = s & 0|End Select|Next"
    "|F = s": "0101100022",
    "n = 3|For i = 1 To n: n = 9: F = F + i: Next i|F = F * 10 + i": 64,
    "For i = 5 To 1 Step -2: F = F * 10 + i: Next": 531,
    "For i = 2 To 1: F = 9: Next: F = F + i": 2,
    "For x = 0 To 1 Step 0.25: F = F + x: Next": 2.5,
    "Dim i As Integer|For i = 32766 To 32767: Next": VALUE,
    "For i = 1 To 2: For j = 1 To 3: F = F + 1: Next j, i": 6,
    "For i = 1 To 3|Do|Exit For|Loop|Next|F = i": 1,
    "For Each x In Array(1, 2, 3): F = F * 10 + x: Next": 123,
    "Do: F = F + 1: Loop Until True|Do While F < 5: F = F * 2: Loop|While F > 7: F = F - 3: Wend": 5,
    "10 F = F + 1|If F < 3 Then GoTo 10": 3,
    "Dim a(1 To 2, 1 To 3) As Long|a(1, 3) = 1.5: a(2, 1) = 7|F = a": [[0, 0, 2], [7, 0, 0]],
    "a = Array(1, 2): b = a: b(0) = 9: F = a": [[1, 2]],
    "Dim a() As Double|ReDim a(1): a(1) = 4|ReDim Preserve a(2)|F = a": [[0, 4, 0]],
    "ReDim a(1): a(1) = 4|ReDim a(1)|F = a(1)": 0,
    "On Error Resume Next|F = 1|F = 1 / 0|F = F + Err|Err.Clear|F = F + Err.Number": 12,
    "On Error GoTo H|F = 6 / x|F = F + 1|Exit Function|H: x = 2: Resume": 4,
    "On Error GoTo H|Err.Raise 513|F = F + 1|Exit Function|H: F = Err.Number: Resume Next": 514,
    "On Error GoTo H|F = 1 / 0|H: F = 1 / 0": VALUE,
    "On Error Resume Next|On Error GoTo 0|F = 1 / 0": VALUE,
    'Application.Volatile|MsgBox "a" & vbCrLf, vbCritical|Debug.Print 1; 2|F = 1': 1,
    "With WorksheetFunction|F = .Min(3, 2)|End With": 2,
    "Dim m(1, 1): m(0, 0) = 2: m(0, 1) = 0: m(1, 0) = 4: m(1, 1) = 4|F = Application.MInverse(m)(2, 1)": -0.5,
}


@pytest.mark.parametrize("digits", [None, 40])
@pytest.mark.parametrize(("body", "expected"), BODIES.items())
def test_statements(body, expected, digits):
    assert_same(call(function(body), digits=digits), expected)


HELPERS = """
Sub Twice(x): x = x * 2: End Sub
Sub Copy(ByVal x): x = 0: End Sub
Sub Both(a, b): a = a + 1: b = b * 10: End Sub
Sub Halve(x): x = x / 2: End Sub
Sub Fill(a() As Double): a(0) = 5: End Sub
Function Opt(Optional a, Optional b As Long = 7): Opt = IsMissing(a) & b: End Function
Function Factorial(n): If n = 0 Then Factorial = 1 Else Factorial = n * Factorial(n - 1)
End Function
Function Total(ParamArray xs()): For Each x In xs: Total = Total + x: Next: End Function
Function Fails(): Fails = 1 / 0: End Function
Function Counts(): Dim a(0): a(0) = a(0) + 1: n = n + 1: Counts = a(0) + n: End Function
"""


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("x = 1: Twice x: Call Twice(x): Twice (x): Copy x: F = x", 4),
        ("x = 1: Both x, x: F = x", 20),
        ("a = Array(1, 2): Twice a(1): F = a(1)", 4),
        ("Dim n As Integer: n = 5: Halve n: F = n", 2),
        ("Dim a(0) As Double: Fill a: F = a(0)", 5),
        ("F = Opt() & Opt(1) & Opt(, 2.5)", "True7False7True2"),
        ("F = Factorial(13)", 6227020800),
        ("F = Total(1, 2, 3) + Total()", 6),
        ("On Error Resume Next: F = 1: F = Fails(): F = F + Err.Number", 12),
        ("F = Counts() + Counts", 4),
    ],
)
def test_calls(body, expected):
    assert_same(call(function(body) + HELPERS), expected)


def test_what_modules_declare():
    modules = {
        "One": "Option Base 1\nOption Compare Text\nDefInt I-N\nConst K% = 1\n"
        + function('i = 2.6: F = Array(i, K, Two.K, Third, Unit.First, LBound(Array(0)), "a" = "A", Hidden)'),
        "Two": "Public Const K = 2\nConst Hidden = 9\nEnum Unit\nFirst\nSecond = 5\nThird\nEnd Enum",
    }
    assert call(modules) == [[3, 1, 2, 6, 0, 1, True, 0]]
    assert call({"Class1": "Public Enum E\nBig = 4\nEnd Enum", "One": function("F = Big")}) == 4


@pytest.mark.parametrize(
    ("formula", "parameters", "body", "expected"),
    [
        ("=F(A1)", "x", "x = x + 1: F = x", 2.5),
        ("=F(A1:B2)", "x", "F = x(2) * 100 + x.Cells(2, 1).Value * 10 + x.Rows.Count", 232),
        ("=F(A1:B2)", "x As Range", "For Each c In x: F = F & c: Next", "1.523a"),
        ("=F(A1:B2)", "x", "a = x: F = a(2, 1) & UBound(a, 2) & TypeName(x)", "32Range"),
        ("=F(A1:B2)", "x", "F = WorksheetFunction.Sum(x) + x.Count", 10.5),
        ("=F(A1:B2)", "x", "F = x + 1", VALUE),
        ("=F({1,2,3})", "x", "F = x(3)", 3),
        ("=F({1;2})", "x", "F = x(2, 1)", 2),
        ("=F(A1)", "x As Long", "F = x", 2),
        ("=F(C1)", "x", "F = IsEmpty(x)", True),
        ("=F(B2)", "x As Double", "F = 1", VALUE),
        ("=F(1)", "x As Range", "F = 1", VALUE),
        ("=F(NA())", "x", "F = IsError(x)", True),
        ("=F(1,2)", "x", "F = 1", VALUE),
        ("=F(,2)", "Optional x = 5, Optional y", "F = x + y", 7),
        ("=Module1.F(1)+_xludf.f(1)", "x", "F = x", 2),
    ],
)
def test_arguments_from_formulas(formula, parameters, body, expected):
    assert_same(call(function(body, parameters), formula, {"A1": 1.5, "B1": 2, "A2": "=B1+1", "B2": "a"}), expected)


def reason(*arguments, **options):
    found = call(*arguments, **options)
    assert found.unsupported
    return found.cause


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('Open "x" For Output As #1', "Open is not supported"),
        ('F = Shell("x")', "Shell is not supported"),
        ('Kill "x"', "Kill is not supported"),
        ('Set o = CreateObject("x")', "CreateObject is not supported"),
        ('F = Range("A2")', "Range is not supported"),
        ("F = [A2]", "'[' is not supported"),
        ("F = Application.Caller", "Application.Caller"),
        ('F = Application.Evaluate("A2")', "Application.Evaluate"),
        ("F = x.Offset(1, 0)", "Offset"),
        ("F = x(2)", "outside the range"),
        ("x.Value = 1", "assigns to a cell"),
        ("x(1) = 1", "writes to a cell"),
        ("F = Now", "Now"),
        ("F = Rnd", "Rnd"),
        ("F = xlUp", "constant of a library"),
        ("Static n", "outlives a call"),
        ("F = Kept", "outlives a call"),
        ("F = Tick()", "outside the workbook"),
        ("F = Bits", "#If"),
        ("Dim d As Date", "the type Date"),
        ("F = 1@", "1@"),
        ("F = MsgBox(1, 4)", "asks the user"),
        ('F = "1,5" + 1', "what number"),
        ("F = Round(1.015, 2)", "which way"),
        ("ReDim a(2000, 2000)", "over the limit"),
        ('s = "x": Do: s = s & s: Loop', "over the limit"),
        ("F = " + "(" * 200 + "1" + ")" * 200, "nested too deeply"),
    ],
)
def test_what_is_not_supported_is_named_and_no_handler_hides_it(line, words):
    declarations = 'Dim Kept\nDeclare PtrSafe Function Tick Lib "k" ()\n#If Win64 Then\nConst Bits = 64\n#End If\n'
    found = reason(declarations + function(f"On Error Resume Next|{line}", "x"), "=IFERROR(F(A1),0)", {"A1": 1})
    assert "module Module1, line 8: " in found
    assert words in found


def test_endless_recursion():
    assert "nested over the limit" in reason(function("F = F()"))


def test_a_function_is_supported_only_if_all_that_it_may_call_is():
    impure = "Sub Save()\nThisWorkbook.Save\nEnd Sub"
    assert "module Other, line 2" in reason({"Main": function("If False Then Save"), "Other": impure})
    assert call({"Main": function("F = 1"), "Other": impure}) == 1


def test_a_name_that_may_belong_to_a_library_is_not_taken_for_empty():
    assert "ForReading may be" in reason(function("F = ForReading"), libraries=["Scripting"])
    assert call(function("x = 1: F = x"), libraries=["Scripting"]) == 1


@pytest.mark.parametrize(("code", "kind"), [("yyyy-mm-dd", "Date"), ("h:mm", "Date"), ("[$€-407] 0.00", "Currency")])
def test_a_cell_whose_format_changes_its_type(code, kind):
    options = {"cells": {"A1": 1.23456}, "number_format": code}
    assert kind in reason(function("F = x", "x"), "=F(A1)", **options)
    assert call(function("F = x.Value2", "x"), "=F(A1)", **options) == 1.23456


@pytest.mark.parametrize("code", ['0.00 "mm"', "[Red]0.0E+00", "0\\ \\s", "[$-409]0.0"])
def test_other_formats_leave_a_double(code):
    assert call(function("F = x", "x"), "=F(A1)", {"A1": 1.23456}, number_format=code) == 1.23456


@pytest.mark.parametrize(
    "body", ["Do: Loop", "1 GoTo 1", "On Error GoTo H|F = 1 / 0|H: Resume", "Do: ReDim a(9999): Loop"]
)
def test_an_endless_loop_ends_at_the_limit_of_work(body, monkeypatch):
    monkeypatch.setattr(limits, "FORMULA_WORK", 1_000_000)
    assert "limit of work" in reason(function(body))


def test_damaged_source_is_calculated_or_unsupported_and_nothing_else(monkeypatch):
    class Host(project._CompilingHost):
        def __init__(self):
            self.number, self._left = float, 200_000

    generator, outcomes = random.Random(27), set()
    sources = [function(body) + HELPERS for body in (*BODIES, *(f"F = {one}" for one in EXPRESSIONS))]
    words = sorted({word for source in sources for word in source.replace("(", " ( ").replace(")", " ) ").split(" ")})
    for _ in range(1500):
        parts = generator.choice(sources).replace("(", " ( ").replace("\n", " \n ").split(" ")
        for _ in range(generator.randint(1, 2)):
            at = generator.randrange(min(len(parts), 45))
            parts[at : at + generator.randint(0, 1)] = generator.sample(words, generator.randint(0, 1))
        source = MacroSource([MacroModule("M", " ".join(parts).split("\n"), True)], [])
        monkeypatch.setattr(project, "read_macros", lambda contents, source=source: source)
        damaged = project.Project(None)
        try:
            outcomes.add(type(damaged.call("F", [], Host(), None)) if damaged.function("F") else None)
        except Unsupported:
            outcomes.add(Unsupported)
    assert {float, str, ExcelError, Unsupported} <= outcomes
