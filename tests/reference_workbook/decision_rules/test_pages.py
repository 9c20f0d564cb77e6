"""What stands on a tab's first screen, and on paper."""

import pytest
from lxml import html


@pytest.mark.parametrize(("error", "verdict"), [(0.01, "PASS"), (5, "FAIL")])
def test_both_methods_give_their_verdict_at_the_top(book, error, verdict):
    top = "'Method 5 & 6 & TL'!A3:H3"
    inputs = {"Applied_loads": [1000], "Load_readings": [[1000 + error] * 5]}
    (row,) = book.calculate(inputs, outputs=[top])[top]
    assert row[:2] + row[6:] == ["Method 5", verdict, "Method 6", verdict]


def test_the_cheapest_meter_is_at_the_top(book):
    result = book.calculate({"False_reject_cost": 0, "False_accept_cost": 0})
    assert result["'Cost Model'!I4"] == result["Cheapest_meter"] == "Meter A"


def test_the_specific_risk_is_beside_the_decision(get):
    assert get("Decision_risk", Measured_value=1500.16) == "Risk that the item is out of tolerance: 15.9 %"


@pytest.mark.parametrize(
    "settings",
    [
        ["Lower_tolerance=", "Applied_loads=1000", "Load_readings=1000.1"],
        ["Nominal=0", "Resolution=0", "Applied_loads=1000", "Part_lower_limit=1501"],
    ],
)
def test_no_error_is_printed(run, tmp_path, settings):
    run("calc", "decision-rules", *(f"--set={one}" for one in settings), "--out", tmp_path / "page.html")
    texts = [cell.text_content() for cell in html.parse(tmp_path / "page.html").iter("td")]
    assert "Bias impact" in texts
    assert [text for text in texts if "#" in text] == []
