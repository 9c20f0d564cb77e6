"""Cut a module into tokens, and find what it declares. The body of a procedure is parsed only when it is needed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from drg_excel.errors import Unsupported
from drg_excel.xlsx.reading.macros import MacroModule

END_OF_LINE = "\n"
_TOKEN = re.compile(
    r"""(?xi) "(?:[^"]|"")*+" | '.* | rem(?:\s.*|$) | &h[0-9a-f]+&?
    | (?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[ed][-+]?[0-9]+)?[%&!\#@]?
    | [^\W\d]\w*(?:[%&!\#$@](?!\w))? | <= | >= | <> | := | \S"""
)
_VISIBILITY = ("public", "private", "global", "friend", "dim")
_PROCEDURES = ("function", "sub", "property")
_MOST_TOKENS = 5000


class SourceToken(NamedTuple):
    word: str
    """In lower case."""
    spelling: str
    line: int


class Tokens:
    """A position in some tokens. Past the last, it reads "" for ever."""

    def __init__(self, tokens: list[SourceToken], line: int) -> None:
        self._tokens, self._position, self.line = tokens, 0, line
        """That of the token last taken."""

    def peek(self, ahead: int = 0) -> str:
        position = self._position + ahead
        return self._tokens[position].word if 0 <= position < len(self._tokens) else ""

    def take(self) -> SourceToken:
        if not self.peek():
            raise Unsupported("the code ends too soon")
        token = self._tokens[self._position]
        self._position, self.line = self._position + 1, token.line
        return token

    def accept(self, *words: str) -> bool:
        """Take the words, if they come next."""
        if any(self.peek(ahead) != word for ahead, word in enumerate(words)):
            return False
        for _ in words:
            self.take()
        return True

    def expect(self, *words: str) -> None:
        if not self.accept(*words):
            raise self.unexpected()

    def name(self) -> SourceToken:
        if not self.peek()[:1].isalpha():
            raise self.unexpected()
        return self.take()

    def unexpected(self) -> Unsupported:
        found = self.take().spelling
        return Unsupported(
            "the line ends too soon" if found == END_OF_LINE else f"{found[:40]!r} is not supported here"
        )

    @property
    def at_end_of_statement(self) -> bool:
        return self.peek() in (END_OF_LINE, ":", "else", "")


@dataclass(eq=False)
class ModuleOutline:
    name: str
    members: dict[str, list["Member"]] = field(default_factory=dict)
    options: set[str] = field(default_factory=set)
    """Such as "explicit", "base 1" and "compare text"."""
    letter_types: dict[str, str] = field(default_factory=dict)
    """What DefDbl and its kin say: the statement's word, by a name's first letter."""
    problem: tuple[int, str] | None = None
    """A line that may change the meaning of the whole module, and why it is not understood."""


@dataclass(eq=False)
class Member:
    """Something that a module declares: a "function", "sub", "const", "enum", or "other" thing with a `problem`."""

    kind: str
    module: ModuleOutline
    tokens: list[SourceToken]
    """From its name on."""
    is_public: bool
    problem: str = ""
    enum: "Member | None" = None
    previous: "Member | None" = None
    """The constant before it in its Enum."""

    @property
    def name(self) -> str:
        return self.tokens[0].spelling.rstrip("%&!#$@")


def outline(module: MacroModule) -> ModuleOutline:
    found = _Outliner(module).outline
    if not module.is_standard:  # of a class or a sheet, only the Enums can be reached without an object
        members = found.members.items()
        found.members = {key: [one for one in same if one.enum or one.kind == "enum"] for key, same in members}
    return found


def _lines(lines: list[str]) -> Iterator[list[SourceToken]]:
    """The tokens of each line that has any, joined with the lines that continue it."""
    tokens: list[SourceToken] = []
    in_comment = False
    for number, line in enumerate([*lines, ""], start=1):
        continues = line.rstrip() == "_" or line.rstrip().endswith((" _", "\t_"))
        for spelling in [] if in_comment else _TOKEN.findall(line.rstrip()[:-1] if continues else line):
            word = spelling.lower()
            in_comment = word[0] == "'" or word.split()[0] == "rem"
            if not in_comment:
                tokens.append(SourceToken(word, spelling, number))
        if not continues:
            if tokens:
                yield tokens
            tokens, in_comment = [], False


def _split(tokens: list[SourceToken], separator: str) -> list[list[SourceToken]]:
    """Split tokens at each separator outside brackets. No part is empty."""
    parts: list[list[SourceToken]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token.word == "(") - (token.word == ")")
        if token.word == separator and not depth:
            parts.append([])
        else:
            parts[-1].append(token)
    return [part for part in parts if part]


class _Outliner:
    def __init__(self, module: MacroModule) -> None:
        self.outline = ModuleOutline(module.name)
        self._open: Member | None = None
        """The procedure, Enum or Type that has not ended yet."""
        self._closing, self._conditions = "", 0
        self._previous: Member | None = None
        for tokens in _lines(module.lines):
            if len(tokens) > _MOST_TOKENS:
                self.outline.problem = tokens[0].line, "the statement is too long"
            if tokens[0].word == "#":
                directive = "".join(token.word for token in tokens[1:2])
                self._conditions += (directive == "if") - (directive in ("end", "endif"))
            if self._closing in _PROCEDURES:
                self._continue_procedure(tokens)
            elif tokens[0].word != "#":
                self._declarations(tokens)

    def _continue_procedure(self, tokens: list[SourceToken]) -> None:
        assert self._open is not None
        self._open.tokens += [*tokens, SourceToken(END_OF_LINE, END_OF_LINE, tokens[-1].line)]
        if [token.word for token in tokens[-2:]] == ["end", self._closing]:
            self._closing = ""

    def _declarations(self, tokens: list[SourceToken]) -> None:
        start = 0
        while start < len(tokens) - 1 and tokens[start].word in (*_VISIBILITY, "static"):
            start += 1
        if not self._closing and tokens[start].word in _PROCEDURES and len(tokens) > start + 2:
            modifiers, self._closing = [token.word for token in tokens[:start]], tokens[start].word
            kind, start = ("other", start + 2) if self._closing == "property" else (self._closing, start + 1)
            self._open = self._add(kind, [tokens[start]], "private" not in modifiers, "is a Property")
            if "static" in modifiers:
                self._open.problem = "is Static, and so keeps its variables between calls"
            self._continue_procedure(tokens[start + 1 :] or tokens[start:])
        else:
            for statement in _split(tokens, ":"):
                self._declaration(statement)

    def _declaration(self, tokens: list[SourceToken]) -> None:
        words = [token.word for token in tokens]
        if self._closing:
            if words == ["end", self._closing]:
                self._closing = ""
            elif self._closing == "enum" and self._open:
                member = self._add("const", tokens, self._open.is_public)
                member.enum, member.previous, self._previous = self._open, self._previous, member
            return
        visibility = words[0] if words[0] in _VISIBILITY else ""
        word, rest = (words[1], tokens[2:]) if visibility and len(words) > 1 else (words[0], tokens[1:])
        is_public = visibility in ("public", "global")
        if word == "const":
            for part in _split(rest, ","):
                self._add("const", part, is_public)
        elif word in ("enum", "type") and rest:
            self._open = self._add("enum" if word == "enum" else "other", rest, visibility != "private", "is a Type")
            self._closing, self._previous = word, None
        elif word == "declare" and len(rest) > 2:
            name = rest[2 if rest[0].word == "ptrsafe" else 1]
            self._add("other", [name], visibility != "private", "is declared in a library outside the workbook")
        elif visibility:
            for part in _split(tokens[1:], ","):
                self._add("other", part, is_public, "is a variable of the module, which outlives a call")
        elif word == "option" and not self._conditions:
            self.outline.options.add(" ".join(words[1:]))
        elif word.startswith("def") and not self._conditions:
            for part in _split(rest, ","):
                letters = range(ord(part[0].word[0]), min(ord(part[-1].word[0]), ord("z")) + 1)
                self.outline.letter_types |= dict.fromkeys(map(chr, letters), word)
        else:
            self.outline.problem = tokens[0].line, f"{tokens[0].spelling[:40]!r} is not supported here"

    def _add(self, kind: str, tokens: list[SourceToken], is_public: bool, problem_of_other: str = "") -> Member:
        member = Member(kind, self.outline, tokens, is_public, problem_of_other if kind == "other" else "")
        if self._conditions and not member.problem:
            member.problem = "depends on #If"
        self.outline.members.setdefault(member.name.lower(), []).append(member)
        return member
