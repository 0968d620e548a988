import dataclasses
import itertools
import pickle

import numpy as np
import pytest
import sympy
from sympy import Rational, sqrt

import symtens
from symtens import Basis, SymtensError, basis, group, rotation, space, tensor
from tests import naive

TILT = naive.rational_rotation(2, 1, 0, 1)
CASES = [
    ("D3d", "elasticity"),
    ("I", "[V6]"),
    ("C3", "{V2}V"),
    ("C3v", "H3"),
    ("S4", "{[V2]2}"),
    (group("D4").rotated(TILT), "[V4]"),
    ("Oh", "1"),
    ("Oh", "V"),
    ("C1", "{V4}"),
]


def test_trigonal_elasticity_is_nyes_matrix():
    c11, c12, c13, c14, c33, c44 = sympy.symbols("c11 c12 c13 c14 c33 c44")
    assert basis("-3m", "elasticity").general().voigt() == sympy.Matrix(
        [
            [c11, c12, c13, c14, 0, 0],
            [c12, c11, c13, -c14, 0, 0],
            [c13, c13, c33, 0, 0, 0],
            [c14, -c14, 0, c44, 0, 0],
            [0, 0, 0, 0, c44, c14],
            [0, 0, 0, 0, c14, (c11 - c12) / 2],
        ]
    )


def test_constants_have_their_usual_names():
    def names(*case):
        return " ".join(sorted(map(str, basis(*case).general().free_symbols)))

    assert names("Oh", "[[V2]3]") == "c111 c112 c123 c144 c155 c456"
    assert names("Td", "[V3]") == "c14"
    assert names("6mm", "piezoelectricity") == "e15 e31 e33"
    assert names("2/m", "[V2]") == "c11 c13 c22 c33"
    assert names("isotropic", "elasticity") == "c11 c12"


@pytest.mark.parametrize(("G", "W"), CASES)
def test_the_general_tensor_spans_the_basis(G, W):
    B = basis(G, W)
    general = B.general()
    symbols = sorted(general.free_symbols, key=str)
    assert len(symbols) == len(B) and general in B
    units = [
        general.subs({s: int(s == one) for s in symbols}).to_numpy().ravel() for one in symbols
    ]
    assert not symbols or np.linalg.matrix_rank(units) == len(B)
    assert all(general.transformed(g) == general for g in B.group.generators)


@pytest.mark.parametrize(("G", "W"), CASES)
def test_coordinates_projection_and_orthogonality(G, W):
    B = basis(G, W)
    shape = (3,) * B.space.order
    weights = tuple(Rational(k + 1, 2) * (sqrt(2) if k == 1 else 1) for k in range(len(B)))
    mix = sum((w * T for w, T in zip(weights, B)), tensor({}, B.space))
    assert B.coordinates(mix) == B.coordinates(mix.to_sympy()) == weights
    assert B.project(mix) == mix

    array = np.random.default_rng(0).integers(-9, 9, shape)
    rows = B.to_numpy().reshape(len(B), array.size)
    expected = (array.ravel() @ np.linalg.pinv(rows) @ rows).reshape(shape)
    assert np.allclose(B.project(array).to_numpy(), expected)
    assert np.allclose(B.project(np.array([array, 2.0 * array])), [expected, 2 * expected])

    orthogonal = B.orthogonal()
    assert len(orthogonal) == len(B) and all(T in B for T in orthogonal)
    for first, second in itertools.combinations(orthogonal, 2):
        assert sympy.expand(np.sum(first._full() * second._full())) == 0


@pytest.mark.parametrize(("G", "W"), CASES)
def test_a_basis_is_a_value(G, W):
    B = basis(G, W)
    again = pickle.loads(pickle.dumps(B))
    assert again == B == eval(repr(B), vars(symtens)) and hash(again) == hash(B)
    assert B.to_numpy().shape == (len(B),) + (3,) * B.space.order
    for T, floats in zip(B, B.to_numpy()):
        assert np.allclose(T.to_numpy(), floats)
        assert eval(repr(T), vars(symtens)) == pickle.loads(pickle.dumps(T)) == T
        first = next(iter(T.components().values()))
        assert first == 1 or all(value.is_Integer for value in T.components().values())
    assert f"Dimension:  {len(B)}" in str(B)


def test_spans_are_compared_exactly():
    cubic, isotropic = basis("Oh", "elasticity"), basis("O(3)", "elasticity")
    assert isotropic < cubic <= basis("Oh", "V4") and not cubic <= isotropic
    assert cubic != basis(group("Oh").rotated(TILT), "elasticity")
    nudged = cubic[0] + tensor({(0, 0, 0, 0): Rational(1, 10**50)}, "elasticity")
    assert cubic[0] in cubic and nudged not in cubic and [1, 0, 0] not in cubic
    assert cubic[-1] == cubic[1:][1]
    with pytest.raises(SymtensError, match="not in the span"):
        cubic.coordinates(nudged)
    with pytest.raises(SymtensError, match=r"shape \(6, 6\)"):
        cubic.project(np.eye(6))
    with pytest.raises(IndexError):
        cubic[3]


def test_floats_project_accurately_onto_an_ill_conditioned_basis():
    B = basis(group("C3").rotated(naive.rational_rotation(1000, 1, 0, 0)), "[V4]")
    array = np.random.default_rng(1).integers(-9, 9, (3,) * 4)
    assert abs(B.project(array * 1.0) - B.project(array).to_numpy()).max() < 1e-12


def test_verify_notices_each_kind_of_fault():
    good = basis("D3", "elasticity")
    subspace, echelon = good._subspace, good._subspace.echelon

    def altered(changed):
        return Basis(good.group, good.space, dataclasses.replace(subspace, echelon=changed))

    values = echelon.values.copy()
    values[1] += 1
    faults = {
        "not invariant": altered(dataclasses.replace(echelon, values=values)),
        "has 5 tensors": altered(echelon.take(np.arange(5))),
        "echelon form": altered(echelon.take(np.array([0, 0, 1, 2, 3, 4]))),
        "breaks a constraint": Basis(good.group, good.space.traceless((0, 1)), subspace),
    }
    for message, wrong in faults.items():
        with pytest.raises(SymtensError, match=message):
            wrong.verify()


@pytest.mark.parametrize("W", ["V3", "e[V3]", "V{V2}", "[{V2}2]"])
@pytest.mark.parametrize(
    "Q", [-TILT, rotation((1, 1, 0), "pi/3"), sympy.Matrix([[1, 2, 0], [0, 1, 0], [0, 0, 3]])]
)
def test_transformed_follows_the_index_formula(W, Q):
    T = sum(k * unit for k, unit in enumerate(basis("C1", W), 1))
    sign = np.sign(np.linalg.det(naive.floats(Q))) if W[0] == "e" else 1
    assert np.allclose(
        T.transformed(Q).to_numpy(), sign * naive.transform(naive.floats(Q), T.to_numpy())
    )


def test_a_symbolic_rotation():
    angle = sympy.Symbol("angle")
    turned = tensor([1, 0, 0]).transformed(rotation("z", angle))
    assert turned.components() == {(0,): sympy.cos(angle), (1,): sympy.sin(angle)}


def test_tensor_arithmetic_sees_zeros_in_disguise():
    first, second = tensor([sqrt(5 + 2 * sqrt(6)), 1]), tensor([sqrt(2) + sqrt(3), 1])
    assert first == second and hash(first) == hash(second)
    assert (first - second).components() == {}
    assert sqrt(2) * first / 2 + np.int64(3) * first == first * (3 + 1 / sqrt(2))
    mixed = tensor([[0, 1], [1, 0]], "[V2]") + tensor([[0, 1], [-1, 0]], "{V2}")
    assert mixed.components() == {(0, 1): 2}


def test_mandel_form_keeps_the_norm():
    T = sum(k * unit for k, unit in enumerate(basis("C1", "elasticity"), 1))
    assert np.isclose(np.linalg.norm(naive.floats(T.mandel())), np.linalg.norm(T.to_numpy()))
    assert tensor(T.to_sympy()).voigt() == T.voigt()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: tensor([[1, 2], [3, 4]], "[V2]"), "component 21 equal to 2, but it is 3"),
        (lambda: tensor([[1, 0], [0, 1]], "H2"), "constraints"),
        (lambda: tensor({(0, 1): 1, (1, 0): 2}, "[V2]"), "index symmetry"),
        (lambda: tensor([0.5, 1]), "floats"),
        (lambda: tensor([[1, 2, 3], [4, 5, 6]]), "one length"),
        (lambda: tensor([1, 2, 3], "V2"), "needs"),
        (lambda: tensor([1, 2], space("V")), "mixed dimensions"),
        (lambda: tensor([1, 2])[2], "indices from 0 to 1"),
        (lambda: tensor([1, 2]) * 0.5, "float"),
        (lambda: tensor([1, 2]) + tensor([1, 2], "eV"), "transform differently"),
        (lambda: tensor([1, 2]).voigt(), "no symmetric pair"),
        (lambda: basis("Oh", "V2").general().to_numpy(), "holds the symbols"),
    ],
)
def test_bad_tensors(build, message):
    with pytest.raises(SymtensError, match=message):
        build()
