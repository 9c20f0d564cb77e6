"""Change a few elements of an XML part, and leave every other byte as it is."""

import re
from collections.abc import Container, Mapping

from drg_excel.xlsx.container.markup import Element

DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'

_TAG = re.compile(rb"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")
_ATTRIBUTE = re.compile(rb"""\s+([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')""")
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_SPECIAL_IN_ATTRIBUTE = re.compile('[&<>"\t\n\r]')


class Editor:
    """Collects edits to one XML part. They go by the original positions, so they must not overlap."""

    def __init__(self, xml: bytes, root: Element) -> None:
        self.xml, self.root = xml, root
        self.edits: list[tuple[int, int, bytes]] = []

    def replace(self, element: Element, markup: str) -> None:
        self.edits.append((element.start, self._end(element), encode(markup)))

    def insert_after(self, element: Element, markup: str) -> None:
        self.edits.append((self._end(element), self._end(element), encode(markup)))

    def set_content(self, element: Element, content: bytes) -> None:
        opened = tag_end(self.xml, element.start)
        if _is_empty_tag(self.xml, opened):
            self.edits.append((opened - 2, opened, b">%b</%b>" % (content, encode(element.prefix + element.name))))
        else:
            self.edits.append((opened, element.close, content))

    def insert_in_order(self, parent: Element, predecessors: Container[str], markup: str) -> None:
        """Add a child after all those that the schema puts before it, and before any other."""
        if earlier := [child for child in parent.children if child.name in predecessors]:
            self.insert_after(earlier[-1], markup)
        elif parent.children:
            self.edits.append((parent.children[0].start, parent.children[0].start, encode(markup)))
        else:
            self.set_content(parent, encode(markup))

    def set_attribute(self, element: Element, name: str, value: str) -> None:
        markup = encode(attribute_markup({name: value}))
        for attribute in _ATTRIBUTE.finditer(self.xml, element.start, tag_end(self.xml, element.start)):
            if attribute[1] == name.encode():
                self.edits.append((*attribute.span(), markup))
                return
        opened = tag_end(self.xml, element.start)
        position = opened - (2 if _is_empty_tag(self.xml, opened) else 1)
        self.edits.append((position, position, markup))

    def result(self) -> bytes:
        pieces, position = [], 0
        for start, end, replacement in sorted(self.edits, key=lambda edit: edit[:2]):
            pieces += [self.xml[position:start], replacement]
            position = end
        return b"".join([*pieces, self.xml[position:]])

    def _end(self, element: Element) -> int:
        return element_end(self.xml, element.start, element.close)


def tag_end(xml: bytes, start: int) -> int:
    tag = _TAG.match(xml, start)
    assert tag, "expat has read a tag here"
    return tag.end()


def element_end(xml: bytes, start: int, close: int) -> int:
    opened = tag_end(xml, start)
    return opened if _is_empty_tag(xml, opened) else tag_end(xml, close)


def _is_empty_tag(xml: bytes, end: int) -> bool:
    return xml[end - 2 : end] == b"/>"


def encode(markup: str) -> bytes:
    """Encode markup as ASCII, which suits a part in any encoding."""
    return markup.encode("ascii", "xmlcharrefreplace")


def element_markup(tag: str, attributes: Mapping[str, str], content: str = "") -> str:
    opening = f"<{tag}{attribute_markup(attributes)}"
    return f"{opening}>{content}</{tag}>" if content else f"{opening}/>"


def attribute_markup(attributes: Mapping[str, str]) -> str:
    return "".join([f' {name}="{_SPECIAL_IN_ATTRIBUTE.sub(_reference, value)}"' for name, value in attributes.items()])


def escape_markup(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def escape_text(text: str) -> str:
    """A cell's text, with _xHHHH_ for the characters that XML cannot hold and for whatever looks like that escape."""
    return escape_markup(_UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text))


def number_text(number: float) -> str:
    """Write a number with as many digits, up to 17, as give back the same double."""
    return repr(float(number) + 0.0).removesuffix(".0").upper()


def _reference(character: re.Match[str]) -> str:
    return f"&#{ord(character[0])};"
