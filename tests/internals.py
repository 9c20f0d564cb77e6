"""The layers below Book, for the tests of what no public call shows."""

from drg_excel import Book, Options, shipped
from drg_excel.batch.calculator import Calculator, open_calculator
from drg_excel.book.workspace import Workspace
from drg_excel.progress import no_progress
from drg_excel.verify.compare.verifier import Verifier


def calculator_of(source):
    return open_calculator(shipped.workbook_path(source), Options())


def verifier_of(source):
    return Verifier(calculator_of(source), Options())


def book_for(model):
    return Book(Workspace(str(model.contents.path), Calculator(model), Options(), no_progress))


def verifier_for(model):
    return Verifier(Calculator(model), Options())
