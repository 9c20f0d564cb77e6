import hashlib
import json
import math
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from workbooks import Formula, write_workbook

from drg_excel.evidence import manifest as manifests
from drg_excel.evidence.matching import RecordMatch, match_of
from drg_excel.evidence.records import RecordRow
from drg_excel.evidence.report import HEADLINES
from drg_excel.results.status import Status

RECORDS = "records/as-saved.csv"
FILES = ["manifest.json", "report.html", "findings.csv", RECORDS, "workbook/book.xlsx"]
OFF_BY_ONE = ("100000000000000", "100000000000001", "100000000000001", "1e-14")  # whole numbers must be equal


def edit(path, old, new):
    data = path.read_bytes()
    assert old.encode() in data
    path.write_bytes(data.replace(old.encode(), new.encode()))


def manifest_of(package):
    return json.loads((package / "manifest.json").read_bytes())


def rehash(package, name):
    new = hashlib.sha256((package / name).read_bytes()).hexdigest()
    edit(package / "manifest.json", manifest_of(package)["files"][name], new)


def reseal(package, **entries):
    """As someone would who knows the format: every hash and the digest are made good."""
    manifest = manifest_of(package)
    report = (package / "report.html").read_bytes().replace(manifest["digest"].encode(), manifests.UNSEALED.encode())
    manifests.seal(package, manifest | entries, report)


def faults(run, package, *options):
    outcome = run("evidence", "--check", package, *options)
    assert outcome.code == 1
    return outcome.out


def test_an_intact_package_is_confirmed_though_it_records_a_difference(run, package):
    digest = manifest_of(package)["digest"]
    outcome = run("evidence", "--check", package, "--digest", digest.upper())
    assert outcome.code == 0
    assert all(words in outcome.out for words in (digest, "1 cell differs", "not authorship"))


def test_a_package_of_format_1_always_checks(run, tmp_path):
    zipfile.ZipFile(Path(__file__).with_name("package-1.zip")).extractall(tmp_path)
    assert run("evidence", "--check", tmp_path).code == 0


@pytest.mark.parametrize("name", FILES)
def test_a_changed_file_is_named(run, package, name):
    (package / name).write_bytes((package / name).read_bytes() + b" ")
    assert f"{name}: changed" in faults(run, package)


@pytest.mark.parametrize("name", FILES)
def test_a_removed_file_is_named(run, package, name):
    (package / name).unlink()
    assert f"{name}: missing" in faults(run, package)


def test_an_added_file_is_named(run, package):
    (package / "records" / ".note").touch()
    assert "records/.note: added" in faults(run, package)


def test_what_finder_or_an_open_excel_leaves_is_named_but_does_not_fail(run, package):
    names = ["records/.DS_Store", "workbook/~$book.xlsx", "._manifest.json"]
    for name in names:
        (package / name).touch()
    outcome = run("evidence", "--check", package)
    assert (outcome.code, [name for name in names if name in outcome.err]) == (0, names)


@pytest.mark.parametrize(
    ("old", "new"),
    [('"seed": 17025', '"seed": 1'), ('"different"', '"passed"'), ('"runs": [', '"runs": [7,'), ("{", "[")],
)
def test_an_edited_manifest_is_named(run, package, old, new):
    edit(package / "manifest.json", old, new)
    assert "manifest.json: changed" in faults(run, package)


@pytest.mark.parametrize(("name", "old", "new"), [(RECORDS, "differs", "within"), ("report.html", "is off", "is fine")])
def test_a_hash_that_is_recomputed_to_match_hides_nothing(run, package, name, old, new):
    edit(package / name, old, new)
    rehash(package, name)
    assert f"  {name}: " in faults(run, package)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2.75,2.5,2.5,0.09090909090909091,differs", "2.75,2.75,2.75,0,identical"),
        ("2.75,2.5,2.5,0.09090909090909091,differs", "2.5,2.5,2.5,0,identical"),
        ("differs", "within"),
        ("differs", "waived"),
        ("2.5,2.5,0.09090909090909091,differs", ",,,taken as saved"),
        ("2.5,2.5,", "2.5,2.75,"),
        ("=A1+0.5", "=A1+0.75"),
        ("Sheet1,C1", "Sheet1,C9"),
    ],
)
@pytest.mark.parametrize("elsewhere", [False, True])
def test_recalculation_exposes_a_false_record_under_a_new_digest(run, package, old, new, elsewhere):
    edit(package / RECORDS, old, new)
    reseal(package, **{"environment": {"program": "drg-excel 0.0", "platform": "other"}} if elsewhere else {})
    assert f"{RECORDS}: Sheet1!C1" in faults(run, package)


def test_a_false_conclusion_is_exposed_under_a_new_digest(run, package):
    edit(package / "report.html", "Differences were found.", "No difference was found.")
    reseal(package)
    assert "report.html: its counts or its conclusion" in faults(run, package)


def test_the_digest_on_record_exposes_a_package_that_was_sealed_anew(run, package):
    digest = manifest_of(package)["digest"]
    edit(package / "report.html", "Approved by", "Accredited by")
    reseal(package)
    assert "not the one that was given" in faults(run, package, "--digest", digest)


def test_last_bits_may_differ(run, package):
    value = 0.1 / 3
    other = math.nextafter(value, 1)
    edit(package / RECORDS, f"{value},{value},0,identical", f"{other},{value},{(other - value) / value},within")
    counts = manifest_of(package)["counts"] | {"identical": 2, "within": 1}
    edit(package / "report.html", '"identical">3', '"identical">2')
    edit(package / "report.html", '"within">0', '"within">1')
    reseal(package, counts=counts)
    assert run("evidence", "--check", package).code == 0


@pytest.mark.parametrize(
    ("recorded", "now", "match"),
    [
        (("1", "", "", "", "unchecked"), ("1", "1", "1", "0", "identical"), RecordMatch.EXPLICABLE),
        (("1", "2", "2", "1", "differs"), ("1", "1", "1", "0", "identical"), RecordMatch.EXPLICABLE),
        (("4e-17", "8e-17", "0", "1", "differs"), ("4e-17", "-4e-17", "1e-51", "2", "differs"), RecordMatch.EXPLICABLE),
        (("1", "2", "2", "1", "differs"), ("1", "", "", "", "unchecked"), RecordMatch.EXPLICABLE),
        (("1", "1", "1", "0", "identical"), ("1", "", "", "", "unchecked"), RecordMatch.FALSE),
        (("1", "1", "1", "0", "identical"), ("1", "2", "2", "1", "differs"), RecordMatch.FALSE),
        (("1", "", "", "", "unchecked"), ("1", "2", "2", "1", "differs"), RecordMatch.FALSE),
        (("4e-17", "4e-17", "0", "0", "identical"), ("4e-17", "8e-17", "0", "1", "differs"), RecordMatch.FALSE),
        (("1", "1", "", "", "taken as saved"), ("1", "", "", "", "unchecked"), RecordMatch.FALSE),
        ((*OFF_BY_ONE, "within"), (*OFF_BY_ONE, "differs"), RecordMatch.FALSE),
    ],
)
def test_another_release_may_calculate_more_or_keep_other_noise_but_not_undo_an_agreement(recorded, now, match):
    assert match_of(*(RecordRow("Sheet1", "A1", "'=B1", *fields, "") for fields in (recorded, now))) is match


def test_no_release_may_have_taken_a_difference_as_saved(run, tmp_path):
    cells = {"A1": Formula("=TODAY()", 45000), "B1": Formula("=TODAY()-44990", 11), "C1": Formula("=1+1", 2)}
    package = tmp_path / "package"
    assert run("evidence", write_workbook(tmp_path / "book.xlsx", cells), "--out", package).code == 1
    edit(package / RECORDS, f"11,10,10,{1 / 11},differs", "11,11,,,taken as saved")
    edit(package / "report.html", "Differences were found.", "No difference was found.")
    edit(package / "report.html", '"differs">1', '"differs">0')
    edit(package / "report.html", '"taken as saved">1', '"taken as saved">2')
    counts = manifest_of(package)["counts"] | {"differs": 0, "taken as saved": 2}
    reseal(package, status="passed", counts=counts, environment={"program": "drg-excel 0.1.0", "platform": "other"})
    assert "Sheet1!B1" in faults(run, package)


def test_an_unchecked_cell_cannot_be_left_out_of_a_pass_by_claiming_another_platform(run, tmp_path):
    cells = {"A1": Formula("=1+1", 2.0), "B1": Formula("=OWN_MACRO()", 4.0)}
    run("evidence", write_workbook(tmp_path / "book.xlsx", cells), "--out", package := tmp_path / "package")
    lines = (package / RECORDS).read_bytes().splitlines(keepends=True)
    (package / RECORDS).write_bytes(b"".join(line for line in lines if b"OWN_MACRO" not in line))
    edit(package / "report.html", '"unchecked">1', '"unchecked">0')
    edit(package / "report.html", HEADLINES[Status.INCOMPLETE], HEADLINES[Status.PASSED])
    counts = manifest_of(package)["counts"] | {"unchecked": 0}
    reseal(package, status="passed", counts=counts, environment={"program": "drg-excel 0.2.0", "platform": "other"})
    assert "Sheet1!B1: it has no record" in faults(run, package)


def test_a_path_in_the_manifest_never_leads_outside(run, package, book):
    for outside in ("../book.xlsx", str(book)):
        manifest = manifest_of(package)
        manifest["files"][outside] = hashlib.sha256(book.read_bytes()).hexdigest()
        manifest["workbook"]["file"] = outside
        (package / "manifest.json").write_bytes(manifests.manifest_bytes(manifest))
        assert f"{outside}: missing" in faults(run, package)


def test_a_link_is_not_followed(run, package, book):
    (package / "workbook" / "book.xlsx").unlink()
    with suppress(OSError):
        (package / "workbook" / "book.xlsx").symlink_to(book)
    if not (package / "workbook" / "book.xlsx").is_symlink():
        pytest.skip("Wine makes no symbolic links, and Windows only with a privilege")
    assert "workbook/book.xlsx: replaced by a link" in faults(run, package)


def test_a_newer_format_and_a_folder_that_is_no_package_are_refused(run, package):
    edit(package / "manifest.json", '"version": 3', '"version": 99')
    for folder, words in ((package, "Install a newer"), (package / "records", "no evidence package")):
        outcome = run("evidence", "--check", folder)
        assert (outcome.code, words in outcome.err) == (2, True)


@pytest.mark.parametrize(("formula", "code"), [("=ABS(ROUND(A1,1)-0.3)", 0), ("=ABS(A1-0.296)", 1)])
def test_the_first_release_had_other_exact_values_below_a_rounding_and_only_there(run, tmp_path, formula, code):
    cells = {"A1": 0.296, "B1": Formula(formula, 0.0), "C1": Formula("=B1*1", 0.0)}
    run("evidence", write_workbook(tmp_path / "book.xlsx", cells), "--out", package := tmp_path / "package")
    edit(package / RECORDS, "0,0,0,0,identical", "0,0,1.1102230246251566e-17,0,identical")
    reseal(package, environment={"program": "drg-excel 0.1.0", "platform": "other"})
    assert run("evidence", "--check", package).code == code
