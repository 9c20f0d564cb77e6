import pydantic
import pytest

from drg_excel.errors import InputError
from drg_excel.inputs.reading.tables import Dialect
from drg_excel.schemas import validated
from drg_excel.uncertainty.model_files import read_model
from drg_excel.verify.protocol.format import read_protocol


class Part(pydantic.BaseModel, extra="forbid"):
    id: str
    count: int = 0


class Order(pydantic.BaseModel, extra="forbid"):
    part: list[Part] | None = None


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"part": [{"id": "T1", "cuont": 1}]}, "order, part T1: 'cuont' is not known here. Is it count?"),
        ({"part": [{"idd": "T1"}]}, "order, part 1: 'idd' is not known here. Is it id?"),
        ({"part": [{"id": "T1"}, {}]}, "order, part 2: its id is missing."),
        ({"part": [{"id": "T1", "count": "x"}]}, "order, part T1: count cannot be 'x'."),
        ({"zzz": 1}, "order: 'zzz' is not known here. Choose from part."),
        ([], "order: it must give its values by name."),
    ],
)
def test_a_fault_is_one_message_with_its_place_and_cause(data, message):
    with pytest.raises(InputError) as refusal:
        validated(Order, data, "order")
    assert str(refusal.value).startswith(message)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("protocol", '[document]\ntitel = "x"', "document: 'titel' is not known here. Is it title?"),
        ("protocol", '[case]\nid = "T1"', "head each with [[case]]"),
        ("protocol", '[[case]]\nid = "T1"\nsource = [1]', "case T1, source: this must be text in quotes."),
        ("protocol", '[[case]]\nid = " "', "id: this cannot be empty."),
        ("model", "[inputs.A1]\nhalfwidth = 1", "inputs, A1: 'halfwidth' is not known here. Is it half_width?"),
        ("model", "[[correlation]]\nrho = 1", "correlation 1: 'rho' is not known here. Choose from inputs, r."),
        ("model", "inputs = { A1 = 1 }", "inputs: A1 must give its values by name."),
    ],
)
def test_a_faulty_file_is_refused_at_its_place(tmp_path, name, text, message):
    (path := tmp_path / f"{name}.toml").write_text(text)
    with pytest.raises(InputError) as refusal:
        read_protocol(path) if name == "protocol" else read_model(path, Dialect())
    assert str(refusal.value).startswith(str(path))
    assert message in str(refusal.value)
