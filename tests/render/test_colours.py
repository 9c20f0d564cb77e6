import pytest
from openpyxl.styles.colors import COLOR_INDEX

from drg_excel.render.appearance.colours import INDEXED_COLOURS, Palette
from drg_excel.xlsx.container.markup import Element

OFFICE = Palette(Element(), Element())


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ({"rgb": "FF123456"}, "#123456"),
        ({"theme": "0"}, "#ffffff"),
        ({"theme": "0", "tint": "-0.1499984740745262"}, "#d9d9d9"),  # 85 % of 255
        ({"theme": "1", "tint": "0.2"}, "#333333"),
        ({"indexed": "10"}, "#ff0000"),
        ({"indexed": "64"}, None),
        ({"rgb": "red; background: url(x)"}, None),
        ({"theme": "99", "tint": "nan"}, None),
    ],
)
def test_a_colour_is_a_plain_code_or_automatic(attributes, expected):
    assert OFFICE.of_cell(Element("color", attributes)) == expected


def test_the_usual_palette_is_openpyxls():
    assert INDEXED_COLOURS.split() == [code[2:] for code in COLOR_INDEX[:64]]
