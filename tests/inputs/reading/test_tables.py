import pytest

from drg_excel import InputError
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.tables import Dialect, TextTable

CLEAN = "id,µ\r\nGröße,2\r\n"


def fields(data, **options):
    return [row.filled for row in TextTable(data, **options)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_the_encoding_is_found(encoding):
    assert fields(CLEAN.encode(encoding)) == [["id", "µ"], ["Größe", "2"]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("text", ["×\nValue\n", "µ;±\n", "é\n", "–\r\n", "ÄÖÜ\n±\n0.210\n", "Reading\r\n"])
def test_a_short_file_with_a_laboratorys_signs_keeps_them(text, encoding):
    assert TextFile(text.encode(encoding)).text() == text


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
@pytest.mark.parametrize("padding", [65_535, 200_000, 3 * 65_536 - 1])
def test_a_letter_far_down_a_file_decides_its_encoding(padding, encoding):
    text = "1" * padding + "€µ\n"
    assert TextFile(text.encode(encoding)).text() == text


def test_other_bytes_are_the_windows_code_page_or_the_one_named(monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1252")
    assert fields("€,µ".encode("cp1252")) == [["€", "µ"]]
    assert "read as cp1252" in TextTable("µ".encode("cp1252")).notices[0].message
    assert fields("ş,ğ".encode("cp1254"), dialect=Dialect("cp1254")) == [["ş", "ğ"]]


@pytest.mark.parametrize(
    "text",
    [
        'a,b\n"1,5",2\n',
        "a;b\r1,5;2\r",
        "a\tb\n1,5\t2",
        "a|b\n1,5|2\n",
        "sep=:\na:b\n1,5:2\n",
        '\n a , b ,\n,,\n "1,5" , 2\n\x1a',
    ],
)
def test_the_delimiter_is_found(text):
    assert fields(text.encode()) == [["a", "b"], ["1,5", "2"]]


def test_commas_in_a_title_and_in_numbers_do_not_outvote_semicolons():
    assert fields(b"Lab, north\nRun 3, May\na;b\n1,5;2,5\n")[2:] == [["a", "b"], ["1,5", "2,5"]]


def test_one_column_may_have_decimal_commas():
    assert fields(b"Sigma\n0,04\n2\n0,5\n") == [["Sigma"], ["0,04"], ["2"], ["0,5"]]


def test_rows_know_their_lines():
    assert [row.line for row in TextTable(b'sep=,\na,b\n\n"two\nlines",1\nc,2\n')] == [2, 4, 6]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b'a,b\n1,"open\n2,3\n', "line 2: a quotation mark is never closed"),
        (b"PK\x03\x04....", "Save the sheet as CSV"),
        (b"\x00\x00\x01\x02\x00\x00", "not a text file"),
        (b"a,b\n1,2\x00\n3,4\n5", "not a text file"),
        (b"Pr\x81fling\n1\n2\n3\n4", "neither UTF-8 nor"),
        (b"\xef\xbb\xbfa,\xff", "not text in utf-8"),
    ],
)
def test_a_damaged_file_is_refused_by_name(monkeypatch, data, cause):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1252")
    with pytest.raises(InputError, match=f"lab.csv.*{cause}"):
        fields(data, name="lab.csv")


def test_a_missing_file_a_folder_and_an_unknown_encoding_are_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        TextTable(tmp_path / "none.csv")
    with pytest.raises(InputError, match="folder"):
        TextTable(tmp_path)
    with pytest.raises(InputError, match="no encoding 'zip'"):
        TextTable(b"a", dialect=Dialect("zip"))
