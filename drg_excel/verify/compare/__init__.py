"""Give each cell its verdict against a reference, and ask the oracle who is off."""
