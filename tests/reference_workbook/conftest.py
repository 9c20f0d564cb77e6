"""The workbooks that ship empty, with their example entered."""

import pytest

import drg_excel
from drg_excel import shipped
from drg_excel.inputs.files.scenario_files import read_scenario


class FilledBook:
    """A test gives only its changes to the example's values, which are not marked as an example."""

    def __init__(self, name):
        self._book = drg_excel.load(name)
        self._example = read_scenario(shipped.scenarios(name)["example"]).inputs | {"Is_example": False}

    def calculate(self, changes=None, *arguments, **options):
        return self._book.calculate(self._example | (changes or {}), *arguments, **options)


@pytest.fixture(scope="session")
def filled():
    return FilledBook
