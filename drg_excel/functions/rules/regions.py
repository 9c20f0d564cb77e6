"""Regional settings, by which formulas read and write text. A workbook does not record them."""

from collections.abc import Callable, Hashable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Final, NamedTuple, TypeVar

from drg_excel.errors import InputError

T = TypeVar("T")


class Language(NamedTuple):
    """Names are separated by spaces. Weeks begin on Monday."""

    letters: str
    """Those for year, day and hour in a format code."""
    months: str
    short_months: str
    days: str
    short_days: str


class Region(NamedTuple):
    decimal: str
    group: str
    date_order: str
    date_separator: str
    language: Language

    @property
    def group_signs(self) -> str:
        """Its separator of thousands with those that look the same, which vary with the version of Windows."""
        return next((signs for signs in (" \u00a0\u202f", "'\u2019") if self.group in signs), self.group)

    @property
    def list_separator(self) -> str:
        return "," if self.language is ENGLISH else ";"


ENGLISH: Final = Language(
    "ydh",
    "January February March April May June July August September October November December",
    "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "Monday Tuesday Wednesday Thursday Friday Saturday Sunday",
    "Mon Tue Wed Thu Fri Sat Sun",
)
GERMAN: Final = Language(
    "jth",
    "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "Jan Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "Montag Dienstag Mittwoch Donnerstag Freitag Samstag Sonntag",
    "Mo Di Mi Do Fr Sa So",
)
_FRENCH: Final = Language(
    "ajh",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "janv févr mars avr mai juin juil août sept oct nov déc",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lun mar mer jeu ven sam dim",
)
_SPANISH: Final = Language(
    "adh",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "ene feb mar abr may jun jul ago sep oct nov dic",
    "lunes martes miércoles jueves viernes sábado domingo",
    "lu ma mi ju vi sá do",
)
_ITALIAN: Final = Language(
    "agh",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "gen feb mar apr mag giu lug ago set ott nov dic",
    "lunedì martedì mercoledì giovedì venerdì sabato domenica",
    "lun mar mer gio ven sab dom",
)
_DUTCH: Final = Language(
    "jdu",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "ma di wo do vr za zo",
)
_PORTUGUESE: Final = Language(
    "adh",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "jan fev mar abr mai jun jul ago set out nov dez",
    "segunda-feira terça-feira quarta-feira quinta-feira sexta-feira sábado domingo",
    "seg ter qua qui sex sáb dom",
)
_SWEDISH: Final = Language(
    "ådt",
    "januari februari mars april maj juni juli augusti september oktober november december",
    "jan feb mar apr maj jun jul aug sep okt nov dec",
    "måndag tisdag onsdag torsdag fredag lördag söndag",
    "mån tis ons tor fre lör sön",
)
NO_BREAK_SPACE: Final = "\u00a0"
UNITED_STATES: Final = Region(".", ",", "mdy", "/", ENGLISH)
REGIONS: Final = {
    "en-US": UNITED_STATES,
    "en-GB": Region(".", ",", "dmy", "/", ENGLISH),
    "de-DE": Region(",", ".", "dmy", ".", GERMAN),
    "de-CH": Region(".", "'", "dmy", ".", GERMAN),
    "fr-FR": Region(",", NO_BREAK_SPACE, "dmy", "/", _FRENCH),
    "es-ES": Region(",", ".", "dmy", "/", _SPANISH),
    "it-IT": Region(",", ".", "dmy", "/", _ITALIAN),
    "nl-NL": Region(",", ".", "dmy", "-", _DUTCH),
    "pt-PT": Region(",", NO_BREAK_SPACE, "dmy", "/", _PORTUGUESE),
    "pt-BR": Region(",", ".", "dmy", "/", _PORTUGUESE),
    "sv-SE": Region(",", " ", "ymd", "-", _SWEDISH),
}
_MOST_AMBIGUOUS: Final = 3


def locale_named(name: str) -> str:
    """As REGIONS spells it. Raises InputError."""
    for known in REGIONS:
        if known.lower() == str(name).lower().replace("_", "-"):
            return known
    raise InputError(f"the locale {name!r:.40} is not known. Choose one of {', '.join(REGIONS)}.")


class Question(NamedTuple):
    """Something that a formula asked of its region. Regions that answer all its questions alike give it one result."""

    rule: Callable[..., Any]
    arguments: tuple[Hashable, ...]
    types: tuple[type, ...]
    """They tell TRUE from 1."""


class AmbiguousText(Exception):
    """Ends a tentative calculation."""


IS_TENTATIVE: ContextVar[bool] = ContextVar("is_tentative", default=False)
"""True during a calculation that is of no use once it has read an ambiguous text."""


@dataclass(slots=True, eq=False)
class Conventions:
    """The settings with which a workbook is calculated."""

    region: Region = UNITED_STATES
    code_page: str = "cp1252"
    rivals: tuple[Region, ...] = ()
    """Unless the user has named the region: the others that may be the true one."""
    ambiguous: dict[str, None] = field(default_factory=dict)
    """The first few texts of a calculation that a rival would read otherwise."""
    questions: set[Question] | None = None
    """If they are being recorded."""
    times_asked: int = 0
    """If it moves during an evaluation, the result rests on the region, and must not be kept for another formula."""

    def note_ambiguous(self, text: str) -> None:
        if len(self.ambiguous) < _MOST_AMBIGUOUS:
            self.ambiguous[text] = None
        if IS_TENTATIVE.get():
            raise AmbiguousText

    def fork(self) -> "Conventions":
        """Return them for a further calculation, whose texts are its own affair."""
        return Conventions(self.region, self.code_page, self.rivals, dict(self.ambiguous)) if self.rivals else self


CONVENTIONS: ContextVar[Conventions] = ContextVar("conventions", default=Conventions())  # noqa: B039 (only its count changes)
"""Those of the workbook that is being calculated."""


def ask_region(rule: Callable[..., T], *arguments: Hashable) -> T:
    """Apply a rule to the region and the arguments. Nothing that decides a result may get at the region otherwise."""
    conventions = CONVENTIONS.get()
    conventions.times_asked += 1
    if (questions := conventions.questions) is None:
        return rule(conventions.region, *arguments)
    questions.add(Question(rule, arguments, tuple(map(type, arguments))))
    conventions.questions = None  # what the rule asks in turn is part of its answer
    try:
        return rule(conventions.region, *arguments)
    finally:
        conventions.questions = questions


def region() -> Region:
    """Return all the settings. A formula that asks for them is taken to differ between any two regions."""
    return ask_region(_itself)


def decimal_mark() -> str:
    return ask_region(_decimal_mark)


def _itself(region: Region) -> Region:
    return region


def _decimal_mark(region: Region) -> str:
    return region.decimal
