"""The exceptions that stop a command or a formula. Excel's own error values are in `values`."""

from collections.abc import Iterable

from drg_excel.notices import Notice


class InputError(ValueError):
    """A file, name or value that cannot be used. The message says where, why, and what to do."""

    def __init__(self, message: object, notices: Iterable[Notice] = ()) -> None:
        super().__init__(message)
        self.notices = tuple(notices)
        """Those that stopped the work, if any did."""


class Refusal(Exception):
    """A file that cannot be read. The message gives the cause and the remedy; the catcher adds the file's name."""


class PasswordNeeded(Refusal):
    """A sound workbook whose password was not given."""


class Unsupported(Exception):
    """A formula that this program cannot calculate. Unlike an error value, IFERROR does not hide it."""


class CircularReference(Unsupported):
    """A formula that is in a loop which the workbook does not iterate."""

    def __init__(self, loop: str) -> None:
        super().__init__(f"circular reference: {loop}")


class Unrepeatable(Unsupported):
    """A formula has come to a call whose earlier outcome is lost. Its saved result may stand in for it."""
