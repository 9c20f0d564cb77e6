"""Encrypted workbooks."""

import io
import os
import sys
import tempfile

import pytest
from msoffcrypto.format.ooxml import OOXMLFile
from workbooks import Formula, write_workbook

import drg_excel
from drg_excel.batch.calculator import open_calculator
from drg_excel.options import Options
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.reading.binary import passwords

VARIABLE = "DRG_EXCEL_PASSWORD"


@pytest.fixture(autouse=True)
def no_password(monkeypatch):
    monkeypatch.setenv(VARIABLE, "")
    passwords.decrypt.cache_clear()


def encrypted(folder, password):
    filling = {f"D{row}": row**0.5 for row in range(1, 400)}  # the library cannot encrypt a file under 4 KB
    write_workbook(folder / "plain.xlsx", {"A1": 6.0, "B1": Formula("=A1*7", 42.0)} | filling)
    with (folder / "book.xlsx").open("wb") as stream:
        OOXMLFile(io.BytesIO((folder / "plain.xlsx").read_bytes())).encrypt(password, stream)
    return folder / "book.xlsx"


@pytest.fixture(scope="module")
def secret(tmp_path_factory):
    return encrypted(tmp_path_factory.mktemp("secret"), "Maß 1")


def test_the_built_in_password_is_not_asked_for(tmp_path, run):
    assert run("calc", encrypted(tmp_path, "VelvetSweatshop"), "--set", "A1=2", "--out", tmp_path / "c.xlsx").code == 0
    assert read_workbook(tmp_path / "c.xlsx").sheets[0].columns[2][1] == 14


def test_an_xls_file_is_decrypted_without_a_temporary_file(samples, monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryFile", None)
    assert read_workbook(samples / "poi/50833.xls").sheets[0].columns[1][1] == "test cell value"


def test_what_excel_encrypted_opens(samples, monkeypatch):
    monkeypatch.setenv(VARIABLE, "password")
    contents = read_workbook(samples / "ExcelDataReader/agile_AES256_SHA512_CBC_pwd_password.xlsx")
    assert contents.sheets[0].columns[1][1] == "Password: password"


@pytest.mark.parametrize(("given", "words"), [("", "protected by a password"), ("maß 1", "does not open")])
def test_without_the_password_it_is_refused(secret, run, monkeypatch, given, words):
    monkeypatch.setenv(VARIABLE, given)
    outcome = run("verify", secret)
    assert outcome.code == 2
    assert words in outcome.err
    assert VARIABLE in outcome.err


def test_a_terminal_asks_and_workers_need_not(secret, monkeypatch):
    typed = iter(["wrong", "Maß 1"])
    for stream in (sys.stdin, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    monkeypatch.setattr(passwords, "getpass", lambda prompt: next(typed))
    assert drg_excel.load(secret).calculate()["B1"] == 42
    assert os.environ[VARIABLE] == "Maß 1"
    assert open_calculator(secret, Options()).copy().package == secret.read_bytes()


def test_no_decrypted_copy_is_written(secret, run, monkeypatch, tmp_path):
    monkeypatch.setenv(VARIABLE, "Maß 1")
    assert run("evidence", secret, "--out", tmp_path / "E").code == 0
    assert run("evidence", "--check", tmp_path / "E").code == 0
    refused = run("calc", secret, "--out", tmp_path / "copy.xlsx")
    assert (refused.code, "password" in refused.err) == (2, True)
    written = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    assert secret.read_bytes() in written
    assert not any(data.startswith(b"PK") or "Maß 1".encode() in data for data in written)


def test_a_package_is_not_called_changed_for_want_of_its_password(secret, monkeypatch, run, tmp_path):
    monkeypatch.setenv(VARIABLE, "Maß 1")
    drg_excel.load(secret).evidence(tmp_path / "package")
    for password, code in ("Maß 1", 0), ("wrong", 2), ("", 2):
        monkeypatch.setenv(VARIABLE, password)
        passwords.decrypt.cache_clear()
        assert run("evidence", "--check", tmp_path / "package").code == code
