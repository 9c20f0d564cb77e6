"""What a package may conclude from our own oracle, and that its conclusion lasts."""

import json

import pytest
from workbooks import Formula, write_workbook


@pytest.fixture
def evidence(run, tmp_path):
    def write_and_recheck(cells, inputs, *options):
        (scenario := tmp_path / "case.json").write_text(json.dumps(inputs), encoding="utf-8")
        book = write_workbook(tmp_path / "book.xlsx", cells)
        outcome = run("evidence", book, "--inputs", scenario, "--out", tmp_path / "package", *options)
        recheck = run("evidence", "--check", tmp_path / "package")
        assert recheck.out.splitlines()[0] == f"CONFIRMED: the package concludes {outcome.out.splitlines()[0]}"
        return outcome

    return write_and_recheck


def test_our_own_oracle_earns_no_pass(run, tmp_path):
    own, golden = tmp_path / "own.xlsx", tmp_path / "own.golden"
    run("calc", write_workbook(tmp_path / "book.xlsx", {"A1": 2.0, "B1": "=A1*2"}), "--out", own)
    run("golden", own, "--source", "oracle", "--out", golden)
    (tmp_path / "case.json").write_text("{}", encoding="utf-8")
    for option, path in ("--golden", golden), ("--inputs", tmp_path / "case.json"):
        outcome = run("evidence", own, option, path, "--out", tmp_path / path.stem)
        assert (outcome.code, "own oracle" in outcome.out) == (3, True)
        assert run("evidence", "--check", tmp_path / path.stem).code == 0


# With A1 = 1e-10, B1 is 1.00000008e-10 in doubles.
@pytest.mark.parametrize(
    ("formula", "saved", "code"),
    [
        ("=B1*1000", 500.0, 0),
        ('=IF(B1<1,B1*3,"")', 1.5, 0),
        ('=IF(B1>1.00000004E-10,"FAIL","PASS")', "FAIL", 1),
        ("=IF(B1>1.00000004E-10,1/3,1/7)", 1 / 3, 1),
        ("=ROUND(B1*1E10,7)", 5e9, 1),
    ],
)
def test_lost_digits_are_a_finding_unless_they_turn_a_decision(evidence, tmp_path, formula, saved, code):
    cells = {"A1": 0.5, "B1": Formula("=((1+A1)-1)*1", 0.5), "C1": Formula(formula, saved)}
    assert evidence(cells, {"Sheet1!A1": 1e-10}).code == code
    assert "formula that loses digits,Sheet1!B1" in (tmp_path / "package" / "findings.csv").read_text("utf-8-sig")


@pytest.mark.parametrize("options", [[], ["--now", "2020-06-01"]])
def test_a_package_never_expires(run, tmp_path, monkeypatch, options):
    book = write_workbook(tmp_path / "due.xlsx", {"A1": 50000.0, "B1": '=IF(TODAY()>A1,"OVERDUE","OK")'})
    case = '[[case]]\nid = "T1"\ninputs = { A1 = 44105 }\nexpect = { B1 = "OK" }'  # 1 October 2020
    (protocol := tmp_path / "due.toml").write_text(case, encoding="utf-8")
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000" if options else "1590000000")
    made = run("evidence", book, "--protocol", protocol, "--out", tmp_path / "package", *options)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "2000000000")
    recheck = run("evidence", "--check", tmp_path / "package")
    assert (recheck.code, "1 case: 1 passed" in made.out, "1 case: 1 passed" in recheck.out) == (0, True, True)
    assert "the protocol's cases noticed 1." in made.out
