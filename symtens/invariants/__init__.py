"""Polynomial invariants and covariants: generators, relations, and functions of them."""
