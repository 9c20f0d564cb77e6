"""Comparisons, protocols, overviews and uncertainties in words, as JSON and as JUnit XML."""
