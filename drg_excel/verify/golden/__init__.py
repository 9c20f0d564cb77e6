"""Golden files: reference values under version control. docs/reference/formats.md describes the format."""
