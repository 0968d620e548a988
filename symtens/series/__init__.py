"""Counting invariants without finding them: characters, dimensions and Hilbert series."""
