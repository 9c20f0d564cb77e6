"""What a workbook's looks rest on, whatever its inputs. Each part is read when it is first needed."""

from functools import cache, cached_property, partial

from drg_excel.engine.model import Model
from drg_excel.notices import Notice, notice
from drg_excel.render.appearance import Appearance
from drg_excel.render.expressions import Expression
from drg_excel.render.highlighting import read_rules
from drg_excel.xlsx.reading.styles import styles_of


class SheetAppearance:
    def __init__(self, model: Model) -> None:
        self.model, self.contents = model, model.contents
        self.expression = cache(partial(Expression, model))
        self.highlight_rules = cache(lambda sheet: read_rules(model, self.appearance, sheet))

    @cached_property
    def appearance(self) -> Appearance:
        return Appearance(self.contents)

    def not_shown(self, sheet: int) -> list[Notice]:
        """Name what an .xls or .xlsb sheet holds that is not read."""
        stored = self.contents.sheets[sheet]
        marks = styles_of(self.contents).sheet(sheet).root.all("notShown")
        things = ["its chart"] if stored.is_unread_chart else list(dict.fromkeys(mark.text for mark in marks))
        if not things:
            return []
        message = f"Not shown of the sheet {stored.name}: {', '.join(things)}. To show more, save the file as .xlsx."
        return [notice("format-not-shown", message)]

    @property
    def title(self) -> str:
        return self.appearance.properties.get("title") or self.contents.path.stem
