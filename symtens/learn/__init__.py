"""Symmetry, orientation and strain energy from stress-strain data. This needs the extra ``learn``.

Strains are Green-Lagrange, and stresses second Piola-Kirchhoff.
"""

from symtens.learn.fits import Fit, GatedFit, History, SymmetryFit
from symtens.learn.gated import fit_gated
from symtens.learn.materials import bonet_burton, loose_fibres, random_strains, uniaxial_strains
from symtens.learn.reading import read_data
from symtens.learn.rotations import rotated_basis, rotation_matrix
from symtens.learn.saving import load
from symtens.learn.symmetry import fit_symmetry

__all__ = [
    "Fit",
    "GatedFit",
    "History",
    "SymmetryFit",
    "bonet_burton",
    "fit_gated",
    "fit_symmetry",
    "load",
    "loose_fibres",
    "random_strains",
    "read_data",
    "rotated_basis",
    "rotation_matrix",
    "uniaxial_strains",
]
