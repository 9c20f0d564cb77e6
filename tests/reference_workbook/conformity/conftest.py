"""The built conformity workbook, with its example entered."""

import pytest


@pytest.fixture(scope="session")
def book(filled):
    return filled("conformity")
