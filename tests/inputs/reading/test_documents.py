import pydantic
import pytest

from drg_excel.errors import InputError
from drg_excel.inputs.reading.documents import validated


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
