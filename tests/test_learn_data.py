"""Rotations, the model materials, the readers and the command of `symtens.learn`."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import symtens
from symtens import SymtensError
from symtens.cli import main

jax = pytest.importorskip("jax")
pytest.importorskip("optax")

from symtens import learn  # noqa: E402
from symtens.learn._jax import double_precision  # noqa: E402

STRAIN = learn.random_strains(40, largest=0.2, rng=0)
STRESS = learn.bonet_burton(STRAIN)
TABLE = np.hstack([symtens.to_voigt(STRAIN, "stress"), symtens.to_voigt(STRESS, "stress")])
NAMES = [symbol + pair for symbol in "ES" for pair in ("11", "22", "33", "23", "13", "12")]
DOUBLED = TABLE * np.repeat([1, 2, 1, 1], 3)


@pytest.mark.parametrize("size", [0, 1e-9, 0.0099, 0.0101, 1, 3])
def test_rotations_and_their_derivatives(size):
    vector = size * np.array([1, 2, -2]) / 3
    matrices = Rotation.from_rotvec(vector + 1e-6 * np.vstack([np.eye(3), -np.eye(3)])).as_matrix()
    with double_precision():
        matrix = np.array(learn.rotation_matrix(vector))
        derivative = np.array(jax.jacrev(learn.rotation_matrix)(vector))
    assert np.abs(matrix - Rotation.from_rotvec(vector).as_matrix()).max() < 1e-15
    assert np.allclose(derivative, np.moveaxis(matrices[:3] - matrices[3:], 0, -1) / 2e-6)


def test_a_rotated_basis_agrees_with_the_exact_one():
    B, Q = symtens.basis("D3", "piezoelectricity"), symtens.rotation([1, 1, 1], "2*pi/3")
    turned = learn.rotated_basis(B)
    exact = [T.transformed(Q).to_numpy() for T in B]
    assert np.allclose(turned(np.ones(3) * 2 * np.pi / 27**0.5), exact, atol=1e-5)
    assert 0 < np.abs(jax.jacrev(turned)(np.zeros(3))).max() < np.inf


def neo_hooke(C):
    log_volume = np.log(np.linalg.det(C)) / 2
    return (np.trace(C) - 3) / 2 - log_volume + 0.75 * log_volume**2


def bonet_burton_energy(C):
    a = np.array([1, 1, 0]) / 2**0.5
    factor = -0.25 + 0.05 * np.log(np.linalg.det(C)) + 0.5 * (a @ C @ a - 1)
    return neo_hooke(C) + factor * (a @ C @ a - 1) + 0.125 * (a @ C @ C @ a - 1)


def fibre_energy(C):
    t = np.linspace(0, 2 * np.pi, 20000, endpoint=False)
    N = np.array([np.cos(t), np.sin(t), 0 * t])
    taut = np.maximum(np.sqrt(np.sum(N * (C @ N), axis=0)) - 1.02, 0)
    return neo_hooke(C) + 2 * np.pi * np.mean(20 * taut**2 * (1.25 + np.cos(4 * t)))


@pytest.mark.parametrize(
    ("stress", "energy"),
    [(learn.bonet_burton, bonet_burton_energy), (learn.loose_fibres, fibre_energy)],
)
def test_the_materials_have_their_documented_energies(stress, energy):
    for strain, step in zip(STRAIN[:8], 1e-6 * STRAIN[8:]):
        change = energy(np.eye(3) + 2 * (strain + step)) - energy(np.eye(3) + 2 * (strain - step))
        assert np.sum(stress(strain) * 2 * step) == pytest.approx(change, rel=1e-3)


def text(table=TABLE, names=NAMES, mark=","):
    rows = [names] * bool(names) + [list(map(repr, row)) for row in table.tolist()]
    return "\n".join(map(mark.join, rows))


ABAQUS = [0, 1, 2, 5, 4, 3, 6, 7, 8, 11, 10, 9]
LETTERS = ["exx", "eyy", "ezz", "gamma_yz", "gamma_zx", "gamma_xy", *NAMES[6:]]
FILES = {
    "plain": text(),
    "no header": "A title\n# a comment\n" + text(names=None, mark=" "),
    "another order": text(TABLE[:, ABAQUS], [NAMES[k] for k in ABAQUS], "\t"),
    "stress first": text(np.roll(TABLE, 6, axis=1), NAMES[6:] + NAMES[:6]),
    "decimal commas": text(mark=";").replace(".", ","),
    "engineering": text(DOUBLED, LETTERS),
    "more columns": text(np.column_stack([range(40), TABLE]), ["time", *NAMES]),
    "an index": text(np.column_stack([range(40), TABLE]), ["", *NAMES]),
    "units": text(names=[f"{name} (MPa)" for name in NAMES]),
    "bracketed units": text(names=[f"{name} [MPa]" for name in NAMES]),
    "Voigt numbers": text(names=[f"{symbol}{k}" for symbol in "es" for k in range(1, 7)]),
    "full": text(np.hstack([STRAIN.reshape(-1, 9), STRESS.reshape(-1, 9)]), None),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", FILES)
def test_tables(name, encoding, tmp_path):
    (tmp_path / "data").write_text(FILES[name], encoding)
    assert np.allclose(learn.read_data(tmp_path / "data"), [STRAIN, STRESS], rtol=1e-12)


@pytest.mark.parametrize("names", [NAMES, LETTERS, None])
def test_engineering_shears_are_halved_once(names, tmp_path):
    (tmp_path / "data").write_text(text(DOUBLED, names), "utf-8")
    assert np.allclose(learn.read_data(tmp_path / "data", engineering=True), [STRAIN, STRESS])


def test_numpy_files(tmp_path):
    np.savez(tmp_path / "full.npz", strain=STRAIN, stress=STRESS)
    np.savez_compressed(tmp_path / "voigt.npz", E=TABLE[:, :6], S=TABLE[:, 6:])
    np.save(tmp_path / "table.npy", TABLE)
    for name in ("full.npz", "voigt.npz", "table.npy"):
        assert np.allclose(learn.read_data(tmp_path / name), [STRAIN, STRESS])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no line has 12 numbers"),
        (text() + "\n1,2,3", "line 42 has 3 cells, not 12"),
        (text() + "\nnan" + ",0" * 11, "line 42: 'nan' is not a finite"),
        (text(names=None).replace(",", ",x", 1), "line 1"),
        (text(np.hstack([TABLE, TABLE]), None), "not 12 or 18 columns"),
        (text().replace("E13", "E12"), "two columns hold the strain 12"),
        (text().replace("S", "P"), "no column holds the stress 11. 'p' may be another measure"),
        (text(names=list("abcdefghijkl")), "header is not understood"),
    ],
    ids=range(8),
)
def test_bad_tables(content, message, tmp_path):
    (tmp_path / "data.csv").write_text(content)
    with pytest.raises(SymtensError, match=f"data.csv: .*{message}"):
        learn.read_data(tmp_path / "data.csv")


def test_bad_archives(tmp_path):
    path = tmp_path / "data.npz"
    np.savez(path, STRAIN, STRESS)
    with pytest.raises(SymtensError, match="no array named 'strain'"):
        learn.read_data(path)
    np.savez(path, strain=STRAIN.astype(object), stress=STRESS)
    with pytest.raises(SymtensError, match="no plain NumPy array"):
        learn.read_data(path)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(SymtensError, match="damaged archive"):
        learn.read_data(path)


def test_the_command(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("symtens.learn.survey._ROUNDS", 2)  # for speed
    data, model = tmp_path / "data.csv", tmp_path / "model.json"
    data.write_text(text())
    assert main(["learn", str(data), "-o", str(model)]) == 0
    assert capsys.readouterr().out == f"{learn.load(model)}\n"
    assert learn.load(model).group.schoenflies == "Dinfh"
    data.write_text(text(TABLE[:5]))
    assert main(["learn", str(data)]) == 2
    assert "too few samples: 5" in capsys.readouterr().err


def test_all_else_works_without_jax():
    script = (
        "import sys; sys.modules['jax'] = None\n"
        "import symtens.api, symtens.plot, symtens.cli.learning\n"
        "symtens.learn"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "pip install '.[learn]'" in done.stderr.splitlines()[-1]


def test_the_command_with_a_presumed_group_and_engineering_shears(tmp_path):
    data, model = tmp_path / "data.npy", tmp_path / "model.json"
    stress = learn.bonet_burton(STRAIN, axis=(0, 0, 1))
    np.save(data, np.hstack([DOUBLED[:, :6], symtens.to_voigt(stress, "stress")]))
    assert main(["learn", str(data), "--gated", "Dinfh", "--engineering", "-o", str(model)]) == 0
    assert np.linalg.norm(learn.load(model).stress(STRAIN) - stress) < 0.02 * np.linalg.norm(stress)
