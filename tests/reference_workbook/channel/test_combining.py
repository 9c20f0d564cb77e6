"""The channel's uncertainty against cases worked by reasoning, and against a second calculation of random loops."""

import math
import random
from collections import defaultdict

import pytest
from channel_rows import Module, Term

CONDITIONS = ["normal", "accident", "seismic"]


def close(expected):
    return pytest.approx(expected, rel=1e-12, abs=0)


def column(result, name):
    return [value for (value,) in result[name] if value != ""]


@pytest.fixture
def bounds(calculate):
    """Channel_plus and Channel_minus for some terms. The default loop's modules have spans of 50, 50 and 16."""

    def of_terms(*terms, **inputs):
        result = calculate(Term_table=[list(term) for term in terms], **inputs)
        return result["Channel_plus"], result["Channel_minus"]

    return of_terms


def test_random_terms_combine_by_srss(bounds):
    assert bounds(Term("a", 1, 3), Term("b", 2, 4)) == (5, -5)


def test_a_dependent_group_is_added_first_even_across_modules(bounds):
    pair = [Term("a", 1, 1, kind="dependent", group="Heat"), Term("b", 2, 2, kind="dependent", group=" heat")]
    assert bounds(*pair, Term("c", 1, 4)) == (5, -5)


@pytest.mark.parametrize(("first", "second"), [("a*", "ab"), (">1", "2"), (1, "01")])
def test_groups_with_different_names_stay_apart(bounds, first, second):
    terms = Term("a", 1, 3, kind="dependent", group=first), Term("b", 1, 4, kind="dependent", group=second)
    assert bounds(*terms) == (5, -5)


@pytest.mark.parametrize(
    ("kind", "value", "expected"),
    [
        ("positive bias", 1, (6, -5)),
        ("negative bias", 1, (5, -6)),
        ("negative bias", -1, (5, -6)),
        ("unknown bias", 1, (6, -6)),
        ("signed bias", 1, (6, -5)),
        ("signed bias", -1, (5, -6)),
    ],
)
def test_a_bias_is_added_on_its_own_side(bounds, kind, value, expected):
    assert bounds(Term("a", 1, 5), Term("b", 1, value, kind=kind)) == expected


def test_opposite_biases_do_not_cancel(bounds):
    assert bounds(Term("a", 1, 2, kind="positive bias"), Term("b", 1, 3, kind="negative bias")) == (2, -3)


@pytest.mark.parametrize(("sigma", "expected"), [(3, 2), (2, 3), (1, 6), (None, 3)])
def test_terms_are_restated_at_two_sigma(bounds, sigma, expected):
    assert bounds(Term("a", 1, 3, sigma=sigma)) == (expected, -expected)


def test_a_share_of_the_upper_range_limit_is_multiplied_by_the_turndown(bounds):
    assert bounds(Term("a", 1, 0.1, unit="% URL"), Module_table=[["Transmitter", 20, 100, "kPa"]]) == close((0.5, -0.5))


@pytest.mark.parametrize(("module", "expected"), [(1, 8), (3, 25)])
def test_engineering_units_are_the_modules_own_or_else_the_channels(bounds, module, expected):
    assert bounds(Term("a", module, 4, unit="engineering units")) == (expected, -expected)


@pytest.mark.parametrize(("condition", "expected"), [("normal", 5), ("accident", 13), ("Seismic", math.sqrt(50))])
def test_a_term_counts_and_supersedes_only_where_it_applies(bounds, condition, expected):
    terms = [
        Term("Line break", 1, 13, conditions="accident", supersedes="heat ;  DAMP"),
        Term("Heat", 1, 3),
        Term("Damp", 1, 4),
        Term("Shaking", 1, 5, conditions="seismic"),
    ]
    assert bounds(*terms, Condition=condition) == close((expected, -expected))


def test_superseding_matches_whole_names_only(bounds):
    terms = Term("Heat", 1, 3), Term("H*", 1, 9), Term("H", 1, 0), Term("Break", 1, 4, supersedes="H*")
    assert bounds(*terms) == (5, -5)


@pytest.mark.parametrize(
    ("accuracy", "expected"),
    [(0.6, ["counts", "not the larger"]), (0.3, ["counts", "not the larger"]), (0.27, ["not the larger", "counts"])],
)
def test_only_the_larger_of_accuracy_and_tolerance_counts_once_both_are_at_two_sigma(calculate, accuracy, expected):
    terms = [Term("a", 1, accuracy, sigma=3, role="reference accuracy"), Term("b", 1, 0.2, role="setting tolerance")]
    result = calculate(Term_table=[list(term) for term in terms])
    assert column(result, "Term_statuses") == expected
    assert result["Channel_plus"] == close(max(accuracy * 2 / 3, 0.2))


@pytest.mark.parametrize("role", ["reference accuracy", "setting tolerance"])
def test_an_accuracy_or_tolerance_without_a_rival_counts_however_small(bounds, role):
    assert bounds(Term("a", 1, 1e-14, role=role)) == close((1e-14, -1e-14))


def test_a_condition_without_terms_has_no_figure(calculate):
    result = calculate(Term_table=[list(Term("a", 1, 1, conditions="normal"))])
    assert column(result, "Plus_by_condition") == [1, "no terms", "no terms"]


def test_the_default_loop_term_by_term(calculate):
    always = [0.75, 0.25, 0.2 * 22.5 / 12 * 2.5, math.hypot(0.1, 0.025, 0.01), 0.05 + 0.1, 0.2, 2 / 3, 0.5]
    mild = [0.15 * 2.5, 0.1, 0.1]
    normal, accident, seismic = (math.hypot(*always, *more) for more in (mild, [3, 2.5], [*mild, 1.25]))
    low = 0.25 + 0.2 + 100 * 5 / 838
    result = calculate()
    assert column(result, "Plus_by_condition") == close([normal + 0.25, accident + 0.25 + 0.75, seismic + 0.25])
    assert column(result, "Minus_by_condition") == close([-normal - low, -accident - low, -seismic - low])
    assert (result["Channel_plus_units"], result["Channel_minus_units"]) == close(
        ((normal + 0.25) / 2, -(normal + low) / 2)
    )


def random_loop(draw, count):
    spans = [draw.uniform(1, 500) for _ in range(6)]
    modules = [Module(f"m{number}", span, span * draw.uniform(1, 10)) for number, span in enumerate(spans)]
    terms = []
    for number in range(count):
        # The first twelve terms are the accuracy and the tolerance of each module.
        role = ("reference accuracy", "setting tolerance")[number % 2] if number < 12 else None
        biases = [] if role else ["positive bias", "negative bias", "signed bias"]
        kind = draw.choice(["random", "dependent", "unknown bias", *biases])
        superseded = draw.sample(terms, 2) if number > 2 and draw.random() < 0.15 else []
        term = Term(
            f"t{number}",
            number // 2 % 6 + 1,
            draw.uniform(-2 if kind == "signed bias" else 0, 2),
            unit=draw.choice(["% span", "% URL", "engineering units"]),
            sigma=draw.choice([1, 1.96, 2, 3]),
            kind=kind,
            group=draw.choice("xyz") if kind == "dependent" else None,
            conditions=draw.choice(["all", "all", *CONDITIONS, "normal + seismic", "accident + seismic"]),
            role=role,
            supersedes="; ".join(term.name for term in superseded) or None,
        )
        terms.append(term)
    return modules, terms


def counted_sizes(modules, terms, condition):
    def size(term):
        _, span, limit, _ = modules[term.module - 1]
        in_units = {"% span": span / 100, "% URL": limit / 100, "engineering units": 1}[term.unit] * term.value
        return 100 * in_units / span * 2 / term.sigma

    applying = [term for term in terms if term.conditions == "all" or condition in term.conditions]
    superseded = {name for term in applying for name in (term.supersedes or "").split("; ")}
    sizes = {term: size(term) for term in applying if term.name not in superseded}
    for module in range(1, 7):
        rivals = [term for term in sizes if term.role and term.module == module]
        if len(rivals) == 2:
            del sizes[min(rivals, key=sizes.get)]
    return sizes


def combined(sizes):
    """The random part, and the biases up and down."""
    groups, up, down = defaultdict(float), 0, 0
    for term, size in sizes.items():
        if term.kind in ("random", "dependent"):
            groups[term.group or term.name] += size
            continue
        errors = {"negative bias": [-size], "unknown bias": [size, -size]}.get(term.kind, [size])
        up, down = up + max(0, *errors), down + min(0, *errors)
    return math.hypot(*groups.values()), up, down


@pytest.mark.parametrize("seed", range(12))
def test_random_loops_agree_with_a_second_calculation(calculate, seed):
    modules, terms = random_loop(random.Random(seed), count=40 - 2 * seed)
    condition = CONDITIONS[seed % 3]
    result = calculate(Module_table=list(map(list, modules)), Term_table=list(map(list, terms)), Condition=condition)

    parts = {name: combined(counted_sizes(modules, terms, name)) for name in CONDITIONS}
    assert column(result, "Plus_by_condition") == close([up + spread for spread, up, _ in parts.values()])
    assert column(result, "Minus_by_condition") == close([down - spread for spread, _, down in parts.values()])
    spread, up, down = parts[condition]
    assert (result["Channel_plus"], result["Channel_minus"]) == close((up + spread, down - spread))

    sizes = counted_sizes(modules, terms, condition)
    for module in range(6):
        own = combined({term: size for term, size in sizes.items() if term.module == module + 1})
        names = ("Module_random", "Module_bias_plus", "Module_bias_minus")
        assert [column(result, name)[module] for name in names] == close(own)
    assert [sum(column(result, name)) for name in ("Term_shares", "Module_shares")] == close([1, 1])
