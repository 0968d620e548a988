"""Exact arithmetic: integer arrays, real number fields, and elimination over them."""
