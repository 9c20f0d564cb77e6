"""What a workbook's looks rest on, whatever its inputs. Each part is read when it is first needed."""

from functools import cache, cached_property, partial

from drg_excel.engine.model import Model
from drg_excel.render.appearance import Appearance
from drg_excel.render.expressions import Expression
from drg_excel.render.highlighting import read_rules


class SheetAppearance:
    def __init__(self, model: Model) -> None:
        self.model, self.contents = model, model.contents
        self.expression = cache(partial(Expression, model))
        self.highlight_rules = cache(lambda sheet: read_rules(model, self.appearance, sheet))

    @cached_property
    def appearance(self) -> Appearance:
        return Appearance(self.contents)

    @property
    def title(self) -> str:
        return self.appearance.properties.get("title") or self.contents.path.stem
