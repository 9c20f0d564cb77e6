"""A package of evidence that a stranger can re-check. docs/guides/evidence.md describes it."""
