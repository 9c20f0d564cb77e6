"""Work out who last saved an .xls file, and whether its saved results are an independent reference."""

from drg_excel.xlsx.contents import Provenance
from drg_excel.xlsx.reading.binary.records import RecordType
from drg_excel.xlsx.reading.binary.stream import WorkbookStream
from drg_excel.xlsx.reading.provenance import (
    OUR_NAME,
    by_other_program,
    by_unknown_program,
    is_calculating_program,
    is_excel,
)

_LIBREOFFICE_USER = b"\x04\0\0Calc "
# The build that most libraries claim. It is also that of the first Excel 97, which cannot be told from them.
_BORROWED_BUILD = 3515


def identify_saver(book: WorkbookStream, uncalculated: bool) -> Provenance:
    name, (build,) = book.file.properties.get("application", ""), book.all(RecordType.BOF)[0].fields("<4xH")
    engines = [record.fields("<4xI")[0] for record in book.all(RecordType.RECALC_ID)]
    users = [record.data for record in book.all(RecordType.WRITE_ACCESS)]
    if build == _BORROWED_BUILD and any(user.startswith(_LIBREOFFICE_USER) for user in users):
        name = "LibreOffice or OpenOffice"
    if is_calculating_program(name):
        return by_other_program(name, has_our_mark(book))
    if name and not is_excel(name):
        return by_unknown_program(name)
    # Removing personal information takes the name out, but leaves the number of the calculation engine.
    if build == _BORROWED_BUILD or not (name or engines):
        if name:
            return Provenance("unknown", "it names Excel, but bears the marks of a library")
        return by_unknown_program(name)
    application = f"{name or 'Microsoft Excel'} (build {build})"
    if uncalculated or 0 in engines:
        return Provenance(f"unknown, after {application}", "it asks to be recalculated on opening")
    return Provenance(application)


def has_our_mark(book: WorkbookStream) -> bool:
    """The custom property that `calc --out` leaves survives a conversion to .xls."""
    return any(f"{OUR_NAME}\0".encode(codec) in book.file.other_properties for codec in ("ascii", "utf-16-le"))
