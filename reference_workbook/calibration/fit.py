"""Calibration, steps 2 to 4: the points, the endpoint and least-squares lines, their residuals, and the ADC."""

from reference_workbook.calibration.common import (
    FIT,
    OUTPUT_UNIT,
    QUANTITY,
    UNCERTAINTY,
    UNIT,
    bad_row,
    check_tab,
    in_use,
    row_check,
)
from reference_workbook.kit import (
    Book,
    Chart,
    Column,
    Tab,
    Table,
    above,
    any_number,
    one_of,
    optional,
    row_numbers,
    whole_number,
)
from reference_workbook.kit.checks import (
    choice,
    numbers,
    only_if,
    optional_numbers,
    positive,
    whole,
)

MOST_POINTS = 30
OUTPUT_KINDS = ("automatic", "response", "correction")
IS_CORRECTION = 'Output_kind = "correction"'
RESIDUAL = "0.000000"
COEFFICIENT = "[>=0.001]0.0######;[<=-0.001]-0.0######;0.00000E+00"
SLOPE_UNIT = '=IFERROR(Output_unit & "/" & Unit, "")'


def add_to(book: Book) -> None:
    tab = book.tab(
        "Calibration",
        widths={"A": 5, "B:G": 13.5, "H": 32, "I": 2, "J": 32, "K": 15, "L": 9, "M": 29, "N": 2, "O:S": 13.5},
    )
    tab.at("A1", through="M", label_span=2)
    tab.marked_title("Calibration line", "The model is y = b + m (x − x₀), with x the reference and y the output.")
    input_check(tab)
    tab.at("A5", through="H")
    table = points(tab)
    tab.chart(residual_chart(tab, table), over="A38:H56")
    tab.at("J5", through="M")
    endpoint_line(tab)
    least_squares(tab)
    residuals(tab)
    use_of_the_line(tab)
    converter(tab)
    output_kind(tab)
    tab.print_setup("A1:M56", one_page=True)


def input_check(tab: Tab) -> None:
    check_tab(
        tab,
        FIT,
        bad_row("Point_checks", "Reference_values and Output_values"),
        ("Point_count < 3", "Reference_values and Output_values need at least 3 points, for a line and its scatter."),
        ("MIN(Reference_values) = MAX(Reference_values)", "Reference_values cannot all be the same."),
        *only_if("NOT(ISBLANK(Output_kind))", choice("Output_kind", OUTPUT_KINDS)),
        (
            'AND(OR(Output_kind = "automatic", Output_kind = ""), IFERROR(TRIM(Output_unit) = TRIM(Unit), TRUE))',
            "Set Output_kind to response or correction: outputs in the unit of the measurand could be either.",
        ),
        (
            'AND(Output_kind = "correction", IFERROR(Output_unit <> Unit, TRUE))',
            "A correction is in the unit of the measurand, so Output_unit must be the same as Unit.",
        ),
        (
            f"""AND(Output_kind <> "correction", {output_at("MIN")} = {output_at("MAX")})""",
            "Output_values are the same at both ends of the range, so the line cannot be inverted.",
        ),
        *numbers("Fit_origin"),
        *optional_numbers("Prediction_reference", "Output_reading", "ADC_bits", "ADC_range"),
        ("COUNT(ADC_bits, ADC_range) = 1", "Enter both ADC_bits and ADC_range, or neither."),
        *only_if("ISNUMBER(ADC_bits)", *positive("ADC_range"), whole("ADC_bits", 1, 64)),
    )


def output_at(extreme: str) -> str:
    """The output at the lowest or highest reference: their mean, if that point was repeated."""
    return f"AVERAGEIF(Reference_values, {extreme}(Reference_values), Output_values)"


def points(tab: Tab) -> Table:
    def calculated(heading: str, key: str, formula: str, format: str, name: str | None = None) -> Column:
        return Column(heading, key, in_use(FIT, formula), format=format, name=name)

    from_endpoints = """ABOVE_LINE(DIFFERENCE([@x], Lowest_reference), DIFFERENCE([@y], Lowest_output),
                                   Reference_span, Output_span)"""
    from_fit = "[@endpoint] - Mean_residual - Slope_correction * (DIFFERENCE([@x], Lowest_reference) - Mean_distance)"
    tab.section("Step 2. Calibration points, in any order")
    return tab.table(
        row_numbers(MOST_POINTS),
        Column("Reference x", "x", rule=any_number(), name="Reference_values"),
        Column("Output y", "y", rule=any_number(), name="Output_values"),
        calculated("Endpoint line", "", "DIFFERENCE([@y], [@endpoint])", QUANTITY, "Endpoint_outputs"),
        calculated("Its residual", "endpoint", from_endpoints, RESIDUAL, "Endpoint_residuals"),
        calculated("Least-squares line", "", "[@y] - [@fit]", QUANTITY, "Fit_outputs"),
        calculated("Its residual", "fit", from_fit, RESIDUAL, "Fit_residuals"),
        row_check(
            "[@x:y]",
            "Point_checks",
            ("NOT(ISNUMBER([@x]))", "The reference must be a number."),
            ("NOT(ISNUMBER([@y]))", "The output must be a number."),
        ),
    )


def residual_chart(tab: Tab, table: Table) -> Chart:
    def plotted(heading: str, key: str) -> Column:
        # An unused row repeats the lowest point: text would be drawn as zero.
        lowest = f"INDEX({table[key]}, MATCH(Lowest_reference, Reference_values, 0))"
        formula = FIT(f'IF({table.at("check")} = "", {lowest}, {table.at(key)})', otherwise="0")
        return Column(heading, key, formula, format="General" if key == "x" else RESIDUAL, faint=True)

    def working(heading: str, formula: str, name: str) -> Column:
        return Column(
            heading, name, FIT(f'IF({table.at("check")} = "", 0, {formula})'), format=QUANTITY, name=name, faint=True
        )

    distance = f"DIFFERENCE({table.at('x')}, Lowest_reference)"
    tab.at("O5", through="S")
    tab.section("Working and chart data")
    data = tab.table(
        working("x − lowest x", distance, "Point_distances"),
        working("x − mean x", "[@Point_distances] - Mean_distance", "Centred_references"),
        plotted("Chart: x", "x"),
        plotted("Endpoint", "endpoint"),
        plotted("Least squares", "fit"),
        rows=MOST_POINTS,
    )
    series = [data.series("x", key, "points") for key in ("endpoint", "fit")]
    return Chart("Residuals", "Reference x", "Output minus line", series)


def endpoint_line(tab: Tab) -> None:
    tab.section("The line through the two ends")
    tab.result("Points, n", "=COUNT(Reference_values)", name="Point_count", note="3 to 30")
    tab.input("Origin x₀", "Fit_origin", 0, any_number(), unit=UNIT, note="Where the intercepts are taken")
    tab.result("Lowest reference", FIT("MIN(Reference_values)"), name="Lowest_reference", unit=UNIT)
    tab.result("Highest reference", FIT("MAX(Reference_values)"), name="Highest_reference", unit=UNIT)
    note = "The mean, if it was repeated"
    tab.result("Output at the lowest", FIT(output_at("MIN")), name="Lowest_output", unit=OUTPUT_UNIT, note=note)
    span = FIT("DIFFERENCE(Highest_reference, Lowest_reference)")
    tab.result("Span of the reference", span, name="Reference_span", unit=UNIT)
    span = FIT(f"DIFFERENCE({output_at('MAX')}, Lowest_output)")
    tab.result("Span of the output", span, name="Output_span", unit=OUTPUT_UNIT)
    tab.result("Slope m", FIT("Output_span / Reference_span"), COEFFICIENT, name="Endpoint_slope", unit=SLOPE_UNIT)
    intercept = "ABOVE_LINE(DIFFERENCE(Lowest_reference, Fit_origin), Lowest_output, Reference_span, Output_span)"
    tab.result("Intercept b", FIT(intercept), COEFFICIENT, name="Endpoint_intercept", unit=OUTPUT_UNIT)


def from_mean(x: str) -> str:
    return f"(DIFFERENCE({x}, Lowest_reference) - Mean_distance)"


def line_at(x: str, endpoint_line: str) -> str:
    return f"{endpoint_line} + Mean_residual + Slope_correction * {from_mean(x)}"


def uncertainty_at(x: str) -> str:
    """Of the line itself. Taken about the mean of x, the covariance of slope and intercept drops out."""
    return f"Fit_scatter * SQRT(1 / Point_count + {from_mean(x)}^2 / Reference_spread)"


def least_squares(tab: Tab) -> None:
    tab.section("The least-squares line")
    tab.result("Slope m", FIT("Endpoint_slope + Slope_correction"), COEFFICIENT, name="Fit_slope", unit=SLOPE_UNIT)
    uncertainty = FIT("Fit_scatter / SQRT(Reference_spread)")
    tab.result("Its standard uncertainty", uncertainty, UNCERTAINTY, name="Fit_slope_uncertainty", unit=SLOPE_UNIT)
    tab.result(
        "Intercept b",
        FIT(line_at("Fit_origin", "Endpoint_intercept")),
        COEFFICIENT,
        name="Fit_intercept",
        unit=OUTPUT_UNIT,
    )
    uncertainty = FIT(uncertainty_at("Fit_origin"))
    tab.result("Its standard uncertainty", uncertainty, UNCERTAINTY, name="Fit_intercept_uncertainty", unit=OUTPUT_UNIT)
    correlation = f"LET(offset, {from_mean('Fit_origin')}, offset / SQRT(offset^2 + Reference_spread / Point_count))"
    tab.result("Correlation of m and b", FIT(correlation), "0.000", name="Fit_correlation")
    scatter = FIT("SQRT(SUMSQ(Fit_residuals) / (Point_count - 2))")
    note = "With n − 2 degrees of freedom"
    tab.result("Scatter about the line, s", scatter, UNCERTAINTY, name="Fit_scatter", unit=OUTPUT_UNIT, note=note)
    tab.result(
        "Mean of x − lowest x", FIT("SUM(Point_distances) / Point_count"), COEFFICIENT, name="Mean_distance", unit=UNIT
    )
    tab.result("Sum of (x − mean x)²", FIT("SUMSQ(Centred_references)"), COEFFICIENT, name="Reference_spread")
    mean = FIT("TO_TYPED_DIGITS(SUM(Endpoint_residuals), Max_residual) / Point_count")
    tab.result("Mean endpoint residual", mean, "0.000E+00", name="Mean_residual", unit=OUTPUT_UNIT)
    correction = FIT("SUMPRODUCT(Centred_references, Endpoint_residuals) / Reference_spread")
    tab.result("Slope of the endpoint residuals", correction, "0.000E+00", name="Slope_correction", unit=SLOPE_UNIT)
    tab.note("The fit is made to the endpoint residuals and added to the endpoint line. That is the line of")
    tab.note("SLOPE and INTERCEPT, with residuals that keep their digits. The references are taken as exact.")


def residuals(tab: Tab) -> None:
    tab.section("Step 3. Largest residuals")
    for label, column, name, slope in (
        ("From the endpoint line", "Endpoint_residuals", "Max_residual", "Endpoint_slope"),
        ("From the least-squares line", "Fit_residuals", "Max_fit_residual", "Fit_slope"),
    ):
        tab.result(label, FIT(f"MAX(MAX({column}), -MIN({column}))"), UNCERTAINTY, name=name, unit=OUTPUT_UNIT)
        in_units = FIT(f'IF({IS_CORRECTION}, {name}, IF({slope} = 0, "no slope", {name} / ABS({slope})))')
        tab.result("The same, as the measurand", in_units, UNCERTAINTY, name=f"{name}_in_units", unit=UNIT)


def use_of_the_line(tab: Tab) -> None:
    def given(name: str, formula: str) -> str:
        return FIT(f'IF(ISNUMBER({name}), {formula}, "")')

    x = "Prediction_reference"
    extrapolated = f'IF(OR({x} < Lowest_reference, {x} > Highest_reference), "Outside the calibrated range", "")'
    output = line_at(x, f"Endpoint_intercept + Endpoint_slope * DIFFERENCE({x}, Fit_origin)")
    tab.section("Using the least-squares line (optional)")
    tab.input("At this reference", x, None, optional(any_number()), unit=UNIT, note=given(x, extrapolated))
    tab.result("the line predicts", given(x, output), QUANTITY, name="Predicted_output", unit=OUTPUT_UNIT)
    tab.result(
        "with a standard uncertainty of",
        given(x, uncertainty_at(x)),
        UNCERTAINTY,
        name="Predicted_uncertainty",
        unit=OUTPUT_UNIT,
        note="Of the line, not of a new reading",
    )
    tab.input("This output", "Output_reading", None, optional(any_number()), unit=OUTPUT_UNIT)
    inverse = 'IF(Fit_slope = 0, "no slope", Fit_origin + (Output_reading - Fit_intercept) / Fit_slope)'
    tab.result("stands for", given("Output_reading", inverse), QUANTITY, name="Converted_reading", unit=UNIT)


def converter(tab: Tab) -> None:
    def with_adc(formula: str) -> str:
        return FIT(f'IF(ISNUMBER(ADC_bits), {formula}, "no ADC")')

    tab.section("Step 4. ADC resolution (leave both empty if there is no ADC)")
    tab.input("Resolution", "ADC_bits", None, optional(whole_number(1, 64)), unit="bits")
    tab.input("Width of the input range", "ADC_range", None, optional(above(0)), unit=OUTPUT_UNIT)
    tab.result("One count", with_adc("ADC_range / 2^ADC_bits"), "0.00E+00", name="ADC_step", unit=OUTPUT_UNIT)
    step = with_adc(f"IF({IS_CORRECTION}, ADC_step, ADC_step / ABS(Endpoint_slope))")
    note = "By the endpoint slope"
    tab.result("The same, as the measurand", step, UNCERTAINTY, name="ADC_step_in_units", unit=UNIT, note=note)


def output_kind(tab: Tab) -> None:
    tab.section("What the output is")
    tab.input("The output y is a", "Output_kind", OUTPUT_KINDS[0], optional(one_of(*OUTPUT_KINDS)))
    tab.result("It is taken as a", FIT(f'IF({IS_CORRECTION}, "correction", "response")'))
    tab.note(
        "The residual of a response is divided by the slope. That of a correction, as in GUM H.3, is in the unit of "
        "the measurand already. Automatic serves only where y has another unit, and so must be a response."
    )
