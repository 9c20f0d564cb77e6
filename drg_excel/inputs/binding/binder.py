"""From inputs by name to values by cell."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache, cached_property, lru_cache, partial
from typing import NamedTuple

from drg_excel.addresses import Area, Cell, parse_area
from drg_excel.engine.model import Model
from drg_excel.engine.model.locator import locate
from drg_excel.engine.run.baseline import Baseline
from drg_excel.errors import InputError, Unsupported
from drg_excel.inputs.binding import validating
from drg_excel.inputs.binding.entries import Entry
from drg_excel.inputs.binding.fields import Field
from drg_excel.inputs.binding.input_cells import EXAMPLE_MARK, is_read, marked_inputs, validated_areas
from drg_excel.inputs.binding.named import named_areas
from drg_excel.inputs.binding.rules import Terms, ValidationRule, described
from drg_excel.inputs.binding.sheet_headings import format_of, sheet_heading, shows_percentages
from drg_excel.inputs.binding.targets import Target
from drg_excel.inputs.reading.headings import name_in, nearest_name
from drg_excel.inputs.reading.typed import Notation, TableColumnName, Typed, has_percent_sign
from drg_excel.inputs.reading.units import UnitClaim, unit_in
from drg_excel.notices import Notice, notice
from drg_excel.values import Scalar
from drg_excel.wording import as_text, named_few
from drg_excel.xlsx.reading.styles import is_percentage


class Binding(NamedTuple):
    cells: dict[Cell, Scalar]
    notices: list[Notice]


class RowStyle(NamedTuple):
    """How to enter the rows of a batch, whose every str was typed."""

    notation: Notation
    origins: dict[Cell, str]


class Binder:
    """Finds the cells behind the names of inputs, and turns the given values into what those cells hold."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.baseline_of: Callable[[], Baseline] = cache(partial(Baseline, model))
        self._found = lru_cache(maxsize=65_536)(self._find)
        self._field_notice = lru_cache(maxsize=65_536)(self._describe_field)
        self._heading = lru_cache(maxsize=65_536)(partial(sheet_heading, model))
        self._shows_percentages = lru_cache(maxsize=65_536)(partial(shows_percentages, model))
        self._percent_scale = lru_cache(maxsize=65_536)(self._find_percent_scale)

    @property
    def baseline(self) -> Baseline:
        """The workbook's own results in doubles, in which validation rules are judged as Excel judges them."""
        return self.baseline_of()

    @cached_property
    def marks(self) -> list[Area]:
        return marked_inputs(self.model.contents)

    @cached_property
    def holds_an_example(self) -> bool:
        return name_in(self.model, EXAMPLE_MARK) is not None

    def unit_claim(self, where: str, heading: str, area: Area, texts: Iterable[str] = ()) -> UnitClaim:
        """Pair a file's heading with the sheet's. `texts` are the fields below it."""
        own = self._heading(area)
        if unit_in(heading).is_percent and self._shows_percentages(area.first):
            # The cells hold fractions, so a bare 5 under (%) would be 500 %.
            has_signs = all(has_percent_sign(text) for text in texts if text.strip())
            own = heading if has_signs else f"{own} (fractions)".strip()
        return UnitClaim(where, heading, own)

    def bind(self, inputs: Mapping[str, object], *, validate: bool = True) -> Binding:
        entry = self.enter(inputs)
        if validate and entry.cells and not entry.problem:
            validating.validate(self.baseline, [entry])
        if entry.problem:
            raise InputError(entry.problem)
        return Binding(entry.cells, entry.notices)

    def bind_recorded(self, inputs: Mapping[str, object]) -> Binding:
        """Bind a golden's inputs, each over those before it, without validation or stops. Raises InputError."""
        cells, notices = self.bind(self.merged(inputs), validate=False)
        return Binding(cells, [one for one in notices if one.kind == "note"])

    def plain(self, inputs: Mapping[str, object]) -> dict[str, object]:
        """Return the inputs as their cells will hold them, so that nothing typed is left to interpret."""
        cells = {name: self.bind({name: given}, validate=False).cells for name, given in inputs.items()}
        return {str(name): self.as_entered([name], own)[name] for name, own in cells.items()}

    def as_entered(self, names: Iterable[str], cells: Mapping[Cell, Scalar]) -> dict[str, object]:
        """Return what the cells hold for each name. A range is a list of rows, without the empty ones at its end."""
        entered: dict[str, object] = {}
        for name in names:
            field = self.field(name)
            values, width = [cells.get(target.cell) for target in field.targets], field.area.width
            rows = [values[start : start + width] for start in range(0, len(values), width)]
            while rows and all(value is None for value in rows[-1]):
                rows.pop()
            entered[name] = values[0] if field.is_cell else rows
        return entered

    def field(self, name: str) -> Field:
        """Return the cells behind a name or an address. Raises InputError."""
        found = self._found(name)
        if isinstance(found, str):
            raise InputError(f"{self._where(name)}: {found}")
        return found

    def merged(self, *layers: Mapping[str, object]) -> dict[str, object]:
        """Merge layers of inputs: each overrides those before it, however they spell its cells. Raises InputError."""
        latest: dict[Area, tuple[str, object]] = {}
        for name, given in (pair for layer in layers for pair in layer.items()):
            area = self.field(name).area
            for covered in [area] if area.size == 1 else [other for other in latest if area.overlap(other) == other]:
                latest.pop(covered, None)
            latest[area] = name, given
        return dict(latest.values())

    def refuse_repeats(self, inputs: Mapping[str, object], *, amending: bool = False) -> None:
        """Raise InputError if two inputs differ on a cell. With `amending`, one may change part of a range."""
        setters: dict[Cell, tuple[Field, Scalar]] = {}
        for name, given in inputs.items():
            entry = self.enter({name: given})
            for cell, value in entry.cells.items():
                field = entry.fields[0]
                other, earlier = setters.get(cell, (field, value))
                is_amended = other.area.overlap(field.area) != other.area and (amending or earlier is None)
                if (type(earlier), earlier) != (type(value), value) and not is_amended:
                    where, address = self._where(name), self.model.contents.address(cell)
                    raise InputError(f"{where}: {other.name} and {field.name} both set {address}. Keep one of them.")
                setters[cell] = field, value

    def enter(
        self, inputs: Mapping[str, object], style: RowStyle | None = None, over: Mapping[str, object] | None = None
    ) -> Entry:
        """Put the inputs in their cells, without validating them. They override those of `over`.

        A later input may change part of a range. In a row, it may override anything.
        """
        if not hasattr(inputs, "items"):
            return Entry(f'inputs are given by name, as in {{"Nominal": 10}}, not as {inputs!r:.60}.')
        entry = Entry(origins=style.origins if style else None)
        try:
            inputs = self.merged(over, inputs) if over else inputs
            for name, given in inputs.items():
                field = self.field(name)
                entry.fields.append(field)
                if isinstance(name, Typed):
                    entry.origins.update(dict.fromkeys((target.cell for target in field.targets), name.where))
                if field.is_cell and type(given) in (float, str, int):
                    self._put(entry, field, field.targets[0], given, style)
                else:
                    self._put_all(entry, field, given, style)
                if (one := self._field_notice(field)) and (one.kind == "note" or type(name) is not TableColumnName):
                    entry.notices.append(one)
            if not style and len(inputs) > 1 and len(entry.cells) < sum(len(field.targets) for field in entry.fields):
                self.refuse_repeats(inputs, amending=True)
        except InputError as problem:
            entry.problem = str(problem)
        return entry

    def _where(self, name: str) -> str:
        return name.where if isinstance(name, Typed) and name.where else str(self.model.contents.path)

    def _put_all(self, entry: Entry, field: Field, given: object, style: RowStyle | None) -> None:
        try:
            values = field.laid_out(given)
        except InputError as cause:
            where = getattr(given[0] if isinstance(given, list) and given else given, "where", "")
            where = where or entry.origins.get(field.area.first)
            raise InputError(f"{where or self.model.contents.path}: {field.name}: {cause}") from None
        for target, value in zip(field.targets, values, strict=False):
            if isinstance(value, Typed):
                entry.origins[target.cell] = value.where
            self._put(entry, field, target, value, style)
        is_field = style and type(values[0]) is str
        if is_field and all(entry.cells[target.cell] is None for target in field.targets):
            self._check_empty_field(entry, field.targets[0])

    def _put(self, entry: Entry, field: Field, target: Target, given: object, style: RowStyle | None) -> None:
        notation = style.notation if style else None
        try:
            value = target.value_of(given, notation)
            if type(value) is not float:
                self._check_no_number(entry, target, value, is_field=bool(style) and type(given) is str)
            elif isinstance(given, str) and ("%" in given or "％" in given):
                value = self._percentage(entry, field, target, given, value)
            elif target.may_be_a_share and abs(value) > 1 and self._shows_percentages(target.cell):
                cause = (
                    f"the cell shows percentages, so {as_text(value)} would be {value:.0%}. Write it with its % sign."
                )
                entry.note("percent-sign", self.model.contents, target, cause)
        except InputError as cause:
            raise InputError(entry.refusal(self.model.contents, target, cause)) from None
        entry.cells[target.cell] = value

    def _percentage(self, entry: Entry, field: Field, target: Target, given: str, fraction: float) -> float:
        """Return what a number with a percent sign means in this cell."""
        column = field.area._replace(left=target.cell.column, right=target.cell.column)
        scale = self._percent_scale(target.cell, field.area if field.area.height == 1 else column)
        if scale is None and fraction and fraction not in target.choices:
            cause = (
                f"{given.strip()!r:.40} has a percent sign, but the cell shows no percentages, and its heading has no"
                f" %. Give the number in the cell's own unit: {fraction:.15g}, if a fraction is meant."
            )
            entry.note("percent-sign", self.model.contents, target, cause)
        return float(Decimal(repr(fraction)).scaleb(scale)) if scale else fraction

    def _find_percent_scale(self, cell: Cell, area: Area) -> int | None:
        """The power of ten from a fraction to what the cell holds. None if the sheet does not tell."""
        code = format_of(self.model, cell)
        if is_percentage(code):
            return 0
        return 2 if "%" in code or unit_in(self._heading(area)).is_percent else None

    def _check_no_number(self, entry: Entry, target: Target, value: Scalar, *, is_field: bool) -> None:
        if value is None:
            if is_field and not target.in_range:
                self._check_empty_field(entry, target)
        elif isinstance(value, str | bool) and self._is_for_a_number(target, value):
            cause = f"{described(value)} is not a number, and the cell is one for a number."
            entry.note("text-for-number", self.model.contents, target, cause)

    def _is_for_a_number(self, target: Target, value: str | bool) -> bool:
        """Tell whether the cell is for a number. False where its own rule will refuse the value, or offers it."""
        rule = target.rule
        if rule and rule.kind != "custom" and (rule.validation.style == "stop" or value in target.choices):
            return False
        if target.expects is None and self.model.contents.saved(target.cell) is None and value != "":
            return re.search("[0#]", format_of(self.model, target.cell)) is not None  # all that an empty form tells
        return target.expects is float

    def _check_empty_field(self, entry: Entry, target: Target) -> None:
        """Stop at an empty field for a cell with a number, unless that is an example's and may be left empty."""
        is_optional = target.rule and target.rule.validation.allow_blank and self.holds_an_example
        if type(self.model.contents.saved(target.cell)) is float and not is_optional:
            cause = "the field is empty, which formulas would take as 0. Fill it in, or give --keep-if-empty."
            entry.note("empty-field", self.model.contents, target, cause)

    def _find(self, name: str) -> Field | str:
        """Return the field, or why there is none. That is cached too, since a batch may repeat it on every row."""
        contents = self.model.contents
        if not isinstance(name, str):
            return f"an input is named by text, not by {name!r:.60}."
        try:
            area = locate(self.model, name)
            if area is None:
                return f"{name} stands for a formula or a spill, not for fixed cells, so it cannot be set."
            rules = [rule for rule in self._rules[area.sheet] if any(map(area.overlap, rule.validation.areas))]
            columns = contents.sheets[area.sheet].columns
            used = [column.last_row for index, column in columns.items() if area.left <= index <= area.right]
            used += [block.footprint.bottom for block in self.model.index.within(area)]
            name = str(name).strip()
            return Field(name, area, max(used, default=0), partial(self._target, name, area, rules))
        except InputError as problem:
            return str(problem).removeprefix(f"{contents.path}: ")

    @cached_property
    def _rules(self) -> list[list[ValidationRule]]:
        sheets = self.model.contents.sheets
        return [
            [ValidationRule(self.model, rule) for rule in sheet.validations if ValidationRule.restricts(rule)]
            for sheet in sheets
        ]

    def _target(self, name: str, area: Area, rules: Sequence[ValidationRule], cell: Cell) -> Target:
        rule = next((rule for rule in rules if any(part.holds(cell) for part in rule.validation.areas)), None)
        choices = self._choices(rule, cell) if rule and rule.kind == "list" else ()
        kinds = {type(choice) for choice in choices if choice is not None}
        if rule and rule.kind not in ("list", "custom"):
            kinds = {str if rule.kind == "textLength" else float}
        elif not kinds and self.model.index.at(cell) is None:
            saved = self.model.contents.saved
            is_below_a_number = saved(cell) is None and type(saved(cell._replace(row=area.top))) is float
            kinds = {float if is_below_a_number else type(saved(cell))}
        expects = kinds.pop() if len(kinds) == 1 and kinds <= {float, bool, str} else None
        contents = self.model.contents
        may_be_a_share = not rule and type(own := contents.saved(cell)) is float and abs(own) <= 1
        return Target(cell, name, area.size > 1, expects, rule, choices, contents.settings.date1904, may_be_a_share)

    def _choices(self, rule: ValidationRule, cell: Cell) -> Terms:
        """Return a list's choices as the workbook stands, to read what is typed. Validation takes them anew."""
        if rule.constant_terms is not None:
            return rule.constant_terms
        with suppress(Unsupported):
            return rule.terms(self.baseline.calculate({}, rule.precedents(cell)), cell)
        return ()

    def _describe_field(self, field: Field) -> Notice | None:
        """Say if the input overwrites a formula, or can have no effect."""
        contents = self.model.contents
        blocks = set(self.model.index.within(field.area))
        replaced = sorted(filter(None, (block.footprint.overlap(field.area) for block in blocks)))
        if not replaced:
            return self._describe_unread(field)
        first = contents.address(replaced[0].first)
        cells = named_few([first], 1, sum(area.size for area in replaced))
        return notice("formula-overwritten", f"{field.name} overwrites the formula in {cells}.", first)

    def _describe_unread(self, field: Field) -> Notice | None:
        """Stop at an address that no formula reads, unless the author has named, validated or unlocked it."""
        model, area = self.model, field.area
        if parse_area(field.name.rpartition("!")[2].replace("$", "").upper(), 0) is None or is_read(model, area):
            return None
        if model.dependents.with_dynamic_references and model.contents.saved(area.first) is not None:
            return None  # OFFSET or INDIRECT may read it
        if any(map(area.overlap, self._declared_inputs)):
            return None
        address = model.contents.address(area)
        nearest = nearest_name(model, field.name, cutoff=0.75)
        advice = f"Did you mean {nearest}?" if nearest else "Check the address."
        what = address if field.name == address else f"{field.name} is taken as {address}, which"
        return notice("unread-address", f"{what} is read by no formula. {advice}", address)

    @cached_property
    def _declared_inputs(self) -> list[Area]:
        return [*named_areas(self.model).values(), *validated_areas(self.model.contents), *self.marks]
