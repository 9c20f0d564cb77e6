"""Scenarios, ranges and batches, as files and command lines give them."""
