"""Read named formulas from commented text files (*.lambda).

    # The share of a normal population that lies beyond z.
    #
    # The first paragraph above a definition is its comment in Excel's Name Manager. The rest is for readers here.
    UPPER_TAIL = LAMBDA(z,
        NORM.S.DIST(-z, TRUE)    # a comment may end a line
    )

A definition starts in the first column with `NAME =`, and may be any formula: a LAMBDA, a number, an array constant.
A comment starts with "#" and a space, but the "#" of A1# is the spill operator. So is that of Data# where the line ends
or an operator follows.
"""

import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from drg_excel.errors import InputError
from drg_excel.formula.tree import TRIMMING

_START = re.compile(r"([^\W\d][\w.]*)\s*=(.*)")
_SPILL = r"\b[A-Za-z]{1,3}\$?[0-9]+#|(?:\b[^\W\d][\w.]*|\))#(?=\s*(?:[-+*/^&=<>%,:)#]|$))"
_TEXT_OR_COMMENT = re.compile(rf"""("[^"]*"|'[^']*'!|{_SPILL})|#(?:\s.*|$)""")
_CORNER = r"(?:\$?[A-Za-z]{1,3}\$?[0-9]*|\$?[0-9]+)"
_TEXT_OR_TRIMMED = re.compile(
    rf""""[^"]*"|(?<![\w.$])((?:(?:'[^']*')+!|[\w.]+!)?{_CORNER})(\.:\.?|:\.)({_CORNER})|'[^']*'"""
)
_OPTIONAL = re.compile(r"(?<![\w\]\[])\[(\w+)\](?=\s*,)")
_TEXT_OR_WORD = re.compile(rf"\"[^\"]*\"|'[^']*'|{_OPTIONAL.pattern}|(?<![\w.!$\[])([\w.]+)")
_MOST_BYTES = 1_000_000


class Definition(NamedTuple):
    name: str
    formula: str
    comment: str = ""
    line: int = 0

    @property
    def stored(self) -> str:
        """With an optional parameter, [x], and a trimmed range, A1:.A9, spelt as a workbook stores them."""
        optional = {name.upper() for name in _OPTIONAL.findall(self.formula)}

        def spelt(found: re.Match[str]) -> str:
            is_used = found[2] and found[2].upper() in optional
            return f"_xlop.{found[1]}" if found[1] else f"_xlpm.{found[2]}" if is_used else found[0]

        def trimmed(found: re.Match[str]) -> str:
            function = next((name for name, sign in TRIMMING.items() if sign == found[2]), None)
            return f"_xlfn.{function}({found[1]}:{found[3]})" if function else found[0]

        return _TEXT_OR_TRIMMED.sub(trimmed, _TEXT_OR_WORD.sub(spelt, self.formula)).strip()


class DefinitionFile(NamedTuple):
    name: str
    """Without its folder."""
    text: str

    @classmethod
    def read(cls, path: Path) -> "DefinitionFile":
        """Raises InputError."""
        try:
            with path.open("rb") as stream:
                data = stream.read(_MOST_BYTES + 1)
            if len(data) > _MOST_BYTES:
                raise InputError(f"{path}: a file of definitions may have {_MOST_BYTES:,} bytes.")
            text = data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
        except OSError as failure:
            raise InputError(f"{path}: cannot read this file ({failure.strerror or failure}).") from None
        except UnicodeDecodeError:
            raise InputError(f"{path}: this is not text in UTF-8. Save it so.") from None
        return cls(path.name, re.sub(r"\r\n?", "\n", text))

    def definitions(self) -> Iterator[Definition]:
        """Raises InputError."""
        current: Definition | None = None
        heading: list[str] = []
        for number, line in enumerate(self.text.split("\n"), start=1):
            if line.startswith("#"):
                heading.append(line[1:].strip())
                continue
            code = _TEXT_OR_COMMENT.sub(lambda match: match[1] or "", line)
            if start := _START.match(code):
                if current:
                    yield current
                current = Definition(start[1], start[2], " ".join(takewhile(bool, heading)), number)
            elif current:
                current = current._replace(formula=f"{current.formula}\n{code}")
            elif code.strip():
                raise InputError(f"{self.name}, line {number}: expected NAME = formula.")
            heading = []
        if current:
            yield current
