"""The built channel workbook, with its example entered."""

import pytest


@pytest.fixture(scope="session")
def book(filled):
    return filled("channel")


@pytest.fixture(scope="session")
def calculate(book):
    """calculate(Condition="accident") is the result for inputs that must pass Input_check."""

    def checked_result(**inputs):
        result = book.calculate(inputs)
        assert result["Input_check"] == "OK"
        return result

    return checked_result
