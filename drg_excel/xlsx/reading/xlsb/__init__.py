"""Read .xlsb files, by restating each binary part as the XML that an .xlsx file has in its place."""
