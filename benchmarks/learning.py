"""Measure how well `symtens.learn` finds classes, axes and stresses.

    python benchmarks/learning.py [axis] [classes] [fibres] [--invariants structural] [--seed N]

The exit status is 1 if a target is missed.
"""

import argparse
import sys
import time
import warnings

import numpy as np
from scipy.spatial.transform import Rotation

import symtens
from symtens import learn

CLASSES = ("isotropic", "transverse", "cubic", "tetragonal", "trigonal", "orthotropic")


def relative_error(predicted: np.ndarray, true: np.ndarray) -> float:
    return float(np.linalg.norm(predicted - true) / np.linalg.norm(true))


def timed_fit(strain: np.ndarray, stress: np.ndarray, **options: object) -> tuple[learn.Fit, str]:
    """On the first 800 samples. The rest are for the test."""
    start = time.perf_counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        fit = learn.fit_symmetry(strain[:800], stress[:800], **options)
    weights = ", ".join(f"{name} {x:.2f}" for name, x in fit.weights.items() if x >= 0.005)
    remarks = f"{time.perf_counter() - start:3.0f} s  weights: {weights or 'none'}"
    return fit, remarks + "".join(f"\n      warning: {note}" for note in fit.notes)


def axis(seed: int, invariants: str) -> bool:
    """Bonet-Burton: Dinfh, the axis within 0.5 degrees and an error of 0.005, in 5 runs of 5."""
    passed = 0
    for run in range(seed, seed + 5):
        rng = np.random.default_rng(run)
        strain = learn.random_strains(1000, largest=0.4, rng=rng)
        stress = learn.bonet_burton(strain, axis=(1, 1, 0))
        fit, remarks = timed_fit(strain, stress, invariants=invariants, rng=rng)
        sine = np.linalg.norm(np.cross(fit.rotation[:, 2], [1, 1, 0])) / np.sqrt(2)
        angle, name = np.degrees(np.arcsin(min(sine, 1))), fit.group.schoenflies
        error = relative_error(fit.stress(strain[800:]), stress[800:])
        passed += name == "Dinfh" and angle <= 0.5 and error <= 0.005
        print(f"  seed {run}: {name:5}  axis off by {angle:.4f}°  error {error:.6f}  {remarks}")
    print(f"  {passed} of 5")
    return passed == 5


def fibre_dyads(G: symtens.Group, rng: np.random.Generator) -> np.ndarray:
    """The images of a random direction, as clearly of this class as a real material would be."""
    if G.schoenflies == "O(3)":
        return np.eye(3)[None] / 3
    if G.is_finite:
        elements = np.array(G.elements(), float)
    else:
        elements = Rotation.from_rotvec(np.outer(range(61), [0, 0, 2 * np.pi / 61])).as_matrix()
    while True:
        directions = elements @ Rotation.from_quat(rng.normal(size=4)).apply([0, 0, 1])
        dyads = directions[:, :, None] * directions[:, None]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # fibres alone are not stable
            found = symtens.identify(np.einsum("nij,nkl->ijkl", dyads, dyads), tol=0.15)
        if found.group == G:
            return dyads


def composite_stress(strain: np.ndarray, dyads: np.ndarray) -> np.ndarray:
    """Hencky's matrix, with fibres that store exp(2 e²) for their logarithmic strain e.

    Neither is a polynomial of the strain, nor written with the network's invariants.
    """
    C = np.eye(3) + 2 * strain
    squares, axes = np.linalg.eigh(C)
    logarithms = np.log(squares) / 2
    principal = (2 * logarithms + 1.5 * logarithms.sum(axis=1, keepdims=True)) / squares
    along = np.einsum("nij,fij->nf", C, dyads)
    tension = 4 * np.log(along) * np.exp(np.log(along) ** 2 / 2) / along
    return axes * principal[:, None] @ axes.mT + np.tensordot(tension, dyads, 1) / len(dyads)


def classes(seed: int, invariants: str) -> bool:
    """Six classes in random frames, with 1% noise: the class and an error of 0.02, in 17 of 18."""
    passed = 0
    for k, name in enumerate(CLASSES):
        for run in range(seed, seed + 3):
            rng, G = np.random.default_rng([run, k]), symtens.group(name)
            frame = Rotation.from_quat(rng.normal(size=4)).as_matrix()
            strain = learn.random_strains(1000, largest=0.25, rng=rng)
            true = composite_stress(strain, frame @ fibre_dyads(G, rng) @ frame.T)
            noise = rng.normal(size=true.shape)
            noise += noise.mT
            stress = true + 0.01 * noise * np.linalg.norm(true) / np.linalg.norm(noise)
            fit, remarks = timed_fit(strain, stress, invariants=invariants, rng=rng)
            error, clean = (
                relative_error(fit.stress(strain[800:]), s[800:]) for s in (stress, true)
            )
            passed += fit.group == G and error <= 0.02
            print(
                f"  {G.schoenflies:5} seed {run}: {fit.group.schoenflies:5}  error {error:.4f} "
                f"({clean:.4f} without the noise)  {remarks}"
            )
    print(f"  {passed} of 18")
    return passed >= 17


def fibres(seed: int, invariants: str) -> bool:
    """Loose fibres: an error of 0.02 in held-out directions, and invariance to rounding error."""
    amounts, angles = np.linspace(0.005, 0.1, 20), np.arange(16) * np.pi / 64
    strain = learn.uniaxial_strains(angles, amounts)
    tests = {
        "images": np.pi / 2 - angles,
        "new directions": np.append((np.arange(64) + 0.5) * np.pi / 64, np.pi / 4),
    }
    elements = np.array(symtens.group("D4h").elements(), float)[:, None]
    general, passed = learn.random_strains(100, largest=0.1, rng=seed), True
    for tensors in ("basis", "single"):
        for run in range(seed, seed + 3):
            start = time.perf_counter()
            fit = learn.fit_gated(
                strain, learn.loose_fibres(strain), "D4h", tensors=tensors, rng=run
            )
            seconds, errors = time.perf_counter() - start, {}
            for name, directions in tests.items():
                test = learn.uniaxial_strains(directions, amounts)
                errors[name] = relative_error(fit.stress(test), learn.loose_fibres(test))
            turned = fit.stress(elements @ general @ elements.mT)
            defect = relative_error(turned, elements @ fit.stress(general) @ elements.mT)
            passed &= tensors == "single" or (max(errors.values()) <= 0.02 and defect < 1e-12)
            listed = "  ".join(f"{name} {error:.4f}" for name, error in errors.items())
            print(f"  {tensors:6} seed {run}: {listed}  invariance {defect:.0e}  {seconds:3.0f} s")
    return passed


def main() -> int:
    parts = {part.__name__: part for part in (axis, classes, fibres)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--invariants", choices=["integrity", "structural"], default="integrity")
    parser.add_argument("--seed", type=int, default=0, help="the first of the runs' seeds")
    options, missed = parser.parse_args(), []
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()!r}")
    for name in options.parts or parts:
        print(parts[name].__doc__)
        if not parts[name](options.seed, options.invariants):
            missed.append(name)
    print(f"Missed: {', '.join(missed)}" if missed else "Every target is met.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
