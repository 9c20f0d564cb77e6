"""A whole job, from a laboratory's own table to the printed page."""

import random
import re
from decimal import Decimal

import ironcalc
import mpmath as mp
import pytest

import drg_excel
from drg_excel import shipped
from drg_excel.engine.model import Model
from drg_excel.inputs.binding.binder import Binder
from drg_excel.xlsx import read_workbook

PRINTED = "Certificate!A1:P270"
PRINTED_COLUMNS = [
    "no",
    "function",
    "point",
    "unit",
    "nominal",
    "found",
    "as_found",
    "left",
    "U",
    "k",
    "p",
    "limits",
    "accepted",
    "TUR",
    "risk",
    "decision",
]
DEGREES_OF_K = {2.57: 5, 2.23: 10, 4.3: 2}  # GUM, table G.2, at 95 %
HEADING = {
    "Certificate_number": "K-77",
    "Laboratory": "North lab",
    "Laboratory_address": "Quay 1",
    "Customer": "Mill",
    "Customer_address": "Weir 2",
    "Item": "gauge",
    "Serial": "S9",
    "Item_condition": "good",
    "Specification": "class 0.6",
    "Method": "P-4",
    "Calibration_place": "on site",
    "Environment": "20 °C",
    "Traceability": "through the piston gauge",
    "Authorised_by": "Head",
    "Calibration_date": 46000,
    "Issue_date": 46001,
    "Standard_names": ["piston gauge"],
    "Standard_certificates": ["N-5"],
}
POINT = {"Point_nominals": [10], "Point_tolerances": [0.8], "Point_readings": [10.1], "Point_uncertainties": [0.25]}


@pytest.fixture(scope="module")
def book():
    return drg_excel.load("certificate")


def printed(book, inputs):
    rows = book.calculate(inputs, [PRINTED])[PRINTED]
    return [dict(zip(PRINTED_COLUMNS, row, strict=True)) for row in rows if isinstance(row[0], float)]


def multimeter_point(draw):
    span = 10.0 ** draw.randint(-1, 3)
    nominal = span * draw.choice([-1, 0.1, 0.5, 1])
    fixed, of_reading, of_range = draw.choice([0, span * 2e-6]), draw.choice([0.0035, 0.01]), 0.0005
    tolerance = fixed + abs(nominal) * of_reading / 100 + span * of_range / 100
    expanded = tolerance / draw.uniform(2, 8)
    return tolerance, {
        "Point_nominals": nominal,
        "Point_tolerances": fixed or None,
        "Point_percent_of_reading": of_reading,
        "Point_percent_of_range": of_range,
        "Point_ranges": span,
        "Point_as_found": nominal + tolerance * draw.uniform(-1.6, 1.6),
        "Point_readings": nominal + tolerance * draw.uniform(-1, 1),
        "Point_uncertainties": expanded,
        "Point_CMCs": expanded * draw.choice([0.5, 1.4]),
        "Point_coverage_factors": draw.choice([2, 2, 2.57, *DEGREES_OF_K]),
        "Point_degrees_of_freedom": draw.choice([None, None, None, 7]),
    }


JOB = [multimeter_point(draw) for draw in [random.Random(34401)] for _ in range(40)]
TABLE = {name: [point[name] for _, point in JOB] for name in JOB[0][1]}
RESULTS = ["Point_decisions", "Point_as_found_decisions", "Point_accept_upper", "Point_TURs", "Point_risks"]
RESULTS += ["Point_uncertainties_used"]


def tail(distance, degrees):
    if not degrees:
        return mp.ncdf(-distance)
    beyond = mp.betainc(degrees / 2, 0.5, 0, degrees / (degrees + distance**2), regularized=True) / 2
    return beyond if distance > 0 else 1 - beyond


def worked(tolerance, point, rule):
    nominal, k = point["Point_nominals"], point["Point_coverage_factors"]
    expanded = max(point["Point_uncertainties"], point["Point_CMCs"])
    u, degrees = expanded / k, point["Point_degrees_of_freedom"] or DEGREES_OF_K.get(k)
    guard = expanded if rule == 7 else u * mp.findroot(lambda x: tail(x, degrees) - 0.025, 2)
    left, found = point["Point_readings"] - nominal, point["Point_as_found"] - nominal
    return [
        *("PASS" if abs(error) <= tolerance - guard else "FAIL" for error in (left, found)),
        pytest.approx(float(nominal + tolerance - guard), abs=1e-8 * u) if guard < tolerance else "no zone",
        pytest.approx(tolerance / expanded, 1e-12),
        pytest.approx(float(tail((tolerance - left) / u, degrees) + tail((tolerance + left) / u, degrees)), 1e-8, 0),
        expanded,
    ]


@pytest.mark.parametrize("rule", [2, 7])
def test_a_multimeter_job_agrees_with_mpmath_and_ironcalc(book, rule):
    inputs = TABLE | {"Decision_rule": rule}
    result, path = book.calculate(inputs, RESULTS), shipped.workbook("certificate")
    binder, peer = Binder(Model(read_workbook(path))), ironcalc.load_from_xlsx(str(path), "en", "UTC")
    for cell, value in binder.bind(inputs).cells.items():
        if value is not None:
            peer.update_cell_with_number(*cell, value)
    peer.evaluate()
    cells = [list(binder.field(name).area.cells()) for name in RESULTS]
    for row, (tolerance, point) in enumerate(JOB):
        ours = [result[name][row][0] for name in RESULTS]
        assert ours == worked(tolerance, point, rule), point
        theirs = [peer.get_cell_value(*column[row]) for column in cells]
        assert theirs == [one if isinstance(one, str) else pytest.approx(one, 1e-7, 1e-10) for one in ours]
    assert {"PASS", "FAIL"} <= {value for (value,) in result["Point_decisions"]}


@pytest.mark.parametrize(
    ("k", "basis", "ratio", "coverage"),
    [(2.57, "Student", 3.2, 0.95), (2.57, "normal", 4.112, 0.9898), (1, "Student", 1.6, 0.6827)],
)
def test_the_ratio_and_the_coverage_follow_what_k_is(book, k, basis, ratio, coverage):
    inputs = POINT | {"Point_coverage_factors": [k], "Coverage_basis": basis, "Minimum_TUR": 4}
    result = book.calculate(inputs)
    assert result["Point_TURs"][0][0] == pytest.approx(ratio)
    assert result["Overall_decision"] == ("PASS" if ratio > 4 else "NOT ASSESSED")
    assert printed(book, inputs)[0]["p"] == pytest.approx(coverage, abs=1e-4)


@pytest.mark.parametrize(
    ("found", "decision"), [([], "NOT RECORDED"), ([10], "NOT ASSESSED"), ([10, 10], "PASS"), ([None, 11], "FAIL")]
)
def test_as_found_passes_only_if_every_point_did_and_changes_nothing_as_left(book, found, decision):
    result = book.calculate({name: values * 2 for name, values in POINT.items()} | {"Point_as_found": found})
    assert (result["As_found_decision"], result["Overall_decision"]) == (decision, "PASS")


def test_rounding_prints_no_uncertainty_below_the_cmc(book):
    assert printed(book, POINT | {"Point_CMCs": [0.312]})[0]["U"] == "0.32"


@pytest.mark.parametrize("rule", [1, 2, 7])
def test_the_printed_figures_never_contradict_the_verdict(book, rule):
    draw = random.Random(488)
    limits = [round(draw.uniform(400, 600), draw.randint(0, 5)) for _ in range(200)]
    guard = {1: 0, 2: 1.959964 * 6, 7: 12}[rule]
    left, found = ([one - guard + draw.uniform(-1, 1) * 10 ** -draw.randint(0, 6) for one in limits] for _ in "12")
    inputs = {"Point_upper_limits": limits, "Point_readings": left, "Point_as_found": found, "Decision_rule": rule}
    rows = printed(book, inputs | {"Point_uncertainties": [12] * 200})
    assert len(rows) == 200
    for row in rows:
        for limit in ("accepted", "limits") if rule == 1 else ("accepted",):
            for reading, verdict in ("left", "decision"), ("found", "as_found"):
                is_within = Decimal(row[reading]) <= Decimal(row[limit].removeprefix("≤ "))
                assert row[verdict] == ("PASS" if is_within else "FAIL"), row


def test_points_are_printed_by_function_and_one_without_stays_with_the_one_above(book):
    inputs = {name: values * 5 for name, values in POINT.items()} | {"Point_functions": ["V*", "Vac", None, "V*", "A"]}
    assert [row["no"] for row in printed(book, inputs)] == [1, 4, 2, 3, 5]


def test_simple_acceptance_speaks_of_no_guard_band(book):
    statement = book.calculate(POINT | {"Decision_rule": 1, "Statement_kind": "non-binary"})["Statement"]
    assert "simple acceptance" in statement
    assert "guard" not in statement


def page_bars(book, inputs):
    rows = book.calculate(inputs, [PRINTED])[PRINTED]
    return [row[0] for row in rows if "Calibration certificate " in str(row[0])]


def test_a_complete_certificate_is_no_draft_and_no_example(book, tmp_path):
    result = book.calculate(HEADING | POINT)
    result.save(tmp_path / "c.html")
    page = (tmp_path / "c.html").read_text(encoding="utf-8")
    assert result["Certificate_check"] == "OK"
    assert page.count("North lab  ·  Calibration certificate K-77") == 3
    assert not re.search(r"(?i)draft|example|multimeter|certificate\.xlsx|as entered", re.sub("<img[^>]*>", "", page))


@pytest.mark.parametrize("left_out", [*HEADING, *POINT])
def test_whatever_is_left_out_makes_each_page_a_draft(book, left_out):
    inputs = {name: value for name, value in (HEADING | POINT).items() if name != left_out}
    result = book.calculate(inputs)
    assert ["DRAFT" in bar for bar in page_bars(book, inputs)] == [True] * 3
    assert result["Overall_decision"] == ("CHECK INPUTS" if left_out in POINT else "PASS")
    if left_out in HEADING:
        assert left_out.replace("Standard_certificates", "its certificate") in result["Certificate_check"]


@pytest.mark.parametrize(
    ("change", "complaint"),
    [({"Standard_due_dates": [45999]}, "out of date"), ({"Issue_date": 45999}, "before"), ({"Method": " "}, "Method")],
)
def test_a_heading_that_cannot_be_right_is_named(book, change, complaint):
    assert complaint in book.calculate(HEADING | POINT | change)["Certificate_check"]


def test_an_example_says_so_on_each_page_and_in_its_statement(book):
    inputs = HEADING | POINT | {"Is_example": True}
    assert ["EXAMPLE" in bar for bar in page_bars(book, inputs)] == [True] * 3
    assert book.calculate(inputs)["Statement"].startswith("EXAMPLE")


@pytest.mark.parametrize(
    "table",
    [
        "Test point,Applied,MPE,Indicated,U\na,1,0.01,1.002,0.001\nb,10,0.02,10.03,0.002",
        "Description,Reference,± Tolerance,UUT,Expanded uncertainty\na,1,0.01,1.002,0.001\nb,10,0.02,10.03,0.002",
        "Step,Min,Max,Measured,Unc.,Coverage factor\na,0.99,1.01,1.002,0.001,2\nb,9.98,10.02,10.03,0.002,2",
        "Prüfpunkt;Einheit;Sollwert;Toleranz;Istwert;Messunsicherheit\na;V;1;0,01;1,002;0,001\nb;V;10;0,02;10,03;0,002",
        "Point de mesure;Valeur nominale;EMT;Valeur mesurée;Incertitude\na;1;0,01;1,002;0,001\nb;10;0,02;10,03;0,002",
        "Punto;Valor patrón;Tolerancia;Lectura;Incertidumbre\na;1;0,01;1,002;0,001\nb;10;0,02;10,03;0,002",
        "Function,Range,SET POINT,% of Reading,% of Range,As Found,As Left,U95,CMC\n"
        "DC,1,1,0.5,0.5,1,1.002,0.001,0.001\nDC,10,10,0.1,0.1,10,10.03,0.002,0.001",
    ],
)
def test_a_laboratory_keeps_its_own_headings(run, tmp_path, table):
    (tmp_path / "p.csv").write_text(table, encoding="utf-8")
    outcome = run("calc", "certificate", "--table", tmp_path / "p.csv", "--get", "Statement")
    assert "1 PASS, 1 FAIL" in outcome.out, outcome.err


@pytest.mark.parametrize(
    "header",
    ["Nominal,Tolerance,Reading,u", "Nominal,Tolerance,Reading,u (V)", "Nominal,Reference,Reading,U"],
)
def test_a_standard_uncertainty_or_two_headings_for_one_column_are_refused(run, tmp_path, header):
    (tmp_path / "p.csv").write_text(f"{header}\n1,1,1,0.1", encoding="utf-8")
    assert run("calc", "certificate", "--table", tmp_path / "p.csv").code == 2


def test_a_unit_that_the_headings_share_is_the_points_unit(tmp_path):
    headings = "Applied (kPa);Measured (kPa);% rdg;U (kPa);Erweiterungsfaktor;EOPR"
    (table := tmp_path / "points.csv").write_text(f"{headings}\n100;100,2;0,5;0,05;2;0,9", encoding="utf-8")
    result = drg_excel.load("certificate").calculate(drg_excel.Inputs(tables=table))
    assert (result.inputs["Point_units"], result["Overall_decision"]) == ([["kPa"]], "PASS")
    with pytest.raises(drg_excel.InputError, match="nothing to print on Points"):
        result.save(tmp_path / "points.html", "Points")
