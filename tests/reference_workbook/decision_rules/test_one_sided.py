"""With one limit, against mpmath's integrals of the definitions."""

import mpmath
import pytest

JOBS = [  # limit, reading, u, process mean and sigma, for an upper limit
    (5, 4.4, 0.25, 3.5, 0.9),
    (2e-9, 1.99e-9, 1e-11, 1.5e-9, 3e-10),
    (0, -30, 400, 100, 250),
    (1e6, 999_990, 2, 999_900, 25),
]
FACTORS = {1: 0, 2: mpmath.sqrt(2) * mpmath.erfinv(0.95), 3: 1.96, 6: 1.96, 7: 2}


def one_sided(sign, limit, reading, u, mean, sigma):
    """A sign of -1 mirrors the job, to give it a lower limit."""
    given, empty = ("Upper_tolerance", "Lower_tolerance")[::sign]
    values = {
        "Nominal": sign * limit,
        given: sign * limit,
        "Measured_value": sign * reading,
        "Process_mean": sign * mean,
    }
    return values | {empty: None, "Std_uncertainty": u, "Process_sigma": sigma}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("job", "rule"), list(zip([*JOBS, JOBS[0]], FACTORS, strict=True)))
def test_the_risks_are_those_of_the_one_limit(book, sign, job, rule):
    limit, reading, u, mean, sigma = map(mpmath.mpf, job)
    guard, room = FACTORS[rule] * u, (limit - mean) / sigma

    def share(side):
        """Of items that lie t times u to that side of the limit, and read on the other side of the acceptance limit."""
        return mpmath.quad(
            lambda t: mpmath.npdf(room + side * t * u / sigma) * mpmath.ncdf(-t - side * guard / u) * u / sigma,
            [0, 1, 2, 4, 8, 16],
        )

    with mpmath.workdps(25):
        expected = {
            "Accept_upper" if sign > 0 else "Accept_lower": sign * (limit - guard),
            "Specific_PFA": mpmath.ncdf((reading - limit) / u),
            "Conformance_probability": mpmath.ncdf((limit - reading) / u),
            "Worst_specific_risk": mpmath.ncdf(-guard / u),
            "Conformance_at_limit": mpmath.ncdf(guard / u),
            "In_tolerance_probability": mpmath.ncdf(room),
            "Process_capability": room / 3,
            "Global_PFA": share(1),
            "Global_PFR": share(-1),
            "Conditional_PFA": share(1) / mpmath.ncdf((limit - guard - mean) / mpmath.hypot(sigma, u)),
        }
    result = book.calculate(one_sided(sign, *job) | {"Decision_rule": rule})
    assert {name: result[name] for name in expected} == pytest.approx(
        {name: float(value) for name, value in expected.items()}, rel=1e-12, abs=0
    )
    assert result["Decision"] == ("PASS" if reading <= limit - guard else "FAIL")
    assert result["Accept_lower" if sign > 0 else "Accept_upper"] == "no limit"
    assert result["Tolerance"] == result["Test_uncertainty_ratio"] == result["Usable_range"] == "one-sided"
    assert result["Guard_width_by_rule"][3:5] == [["needs a TUR"]] * 2


@pytest.mark.parametrize("sign", [1, -1])
def test_a_yield_gives_the_spread_of_the_process(get, sign):
    sigma = get("Process_sigma_used", **one_sided(sign, *JOBS[0]), Process_reliability=0.975)
    assert sigma == pytest.approx(1.5 / float(FACTORS[2]), rel=1e-13)


def test_an_item_far_out_on_the_open_side_is_good(get):
    assert get("Item_outcome", **one_sided(1, *JOBS[0]), Item_value=-1e12) == "correct accept"


def test_the_process_of_another_job_on_the_open_side_gives_no_capability(book):
    result = book.calculate(one_sided(-1, -10, -11, 0.1, -1500, 0.12))
    assert (result["Decision"], result["Process_capability"]) == ("PASS", "process too far")
