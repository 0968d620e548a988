import numpy as np
import pytest

import symtens
from symtens import basis, dimension
from tests.published import COUNTS, PAPER, PAPER_PROPER


def counted(group, space):
    found = dimension(group, space)
    assert len(basis(group, space)) == found
    return found


@pytest.mark.parametrize("space", COUNTS)
def test_crystal_tables(space):
    assert {name: counted(name, space) for name in COUNTS[space]} == COUNTS[space]


@pytest.mark.parametrize("table", ["karafillis:", "zheng:", ""])
@pytest.mark.parametrize("space", PAPER)
def test_the_papers_tables(table, space):
    assert {name: counted(table + name, space) for name in PAPER[space]} == PAPER[space]


@pytest.mark.parametrize("space", PAPER_PROPER)
def test_the_papers_odd_orders(space):
    expected = PAPER_PROPER[space]
    assert {name: counted(f"karafillis:{name}", space) for name in expected} == expected
    assert not any(counted(f"zheng:{name}", space) for name in expected)


def test_the_papers_misprints_belong_to_other_groups():
    assert counted([symtens.rotation("z", "2*pi/3")], "elasticity") == 7
    assert [counted("Cinfv", f"V{n}") for n in (4, 3, 2, 1)] == [10, 4, 2, 1]


@pytest.mark.parametrize(
    ("group", "space", "count"),
    [
        ("O", "V8", 274),
        ("D6", "V8", 590),
        ("SO(3)", "V8", 91),
        ("SO(3)", "V10", 603),
        ("Oh", "[[V2]6]", 32),
        ("D6h", "[[V2]6]", 57),
        ("D6h", "[[V2]8]", 140),
        ("I", "[V15]", 1),
        ("I", "V6", 16),
        ("Ih", "[V30]", 13),
        ("O", "[(V2)9]", 1044),
        ([[[-1, 1], [-1, 0]], [[0, 1], [1, 0]]], "[V14]", 3),
    ],
)
def test_larger_cases(group, space, count):
    assert counted(group, space) == count
    assert basis(group, space).verify()


def test_isotropic_counts_are_riordan_numbers_and_double_factorials():
    riordan = [1, 0, 1, 1, 3, 6, 15, 36, 91, 232, 603, 1585, 4213]  # OEIS A005043
    assert [dimension("SO(3)", f"V{n}") for n in range(13)] == riordan
    assert [dimension("O(50)", f"V{n}") for n in range(9)] == [1, 0, 1, 0, 3, 0, 15, 0, 105]
    assert [dimension("O(2)", f"V{2 * n}") for n in range(1, 5)] == [1, 3, 10, 35]
    # SO(4) is two copies of SU(2), so its counts are squares of Catalan numbers.
    assert [dimension("SO(4)", f"V{2 * n}") for n in range(6)] == [1, 1, 4, 25, 196, 1764]


def test_high_orders_need_no_basis():
    with symtens.limits(memory=5e7):
        assert dimension("Oh", "V100") == (3**100 + 15) // 24
        assert dimension("Ih", "H300") == 11
        assert dimension("D999999937h", "elasticity") == 5
        assert dimension("O(3)", symtens.space("V100").traceless((0, 1))) > 10**40


def test_a_printed_isotropic_tensor_lies_in_the_span():
    # Patel et al., Appendix B, isotropic base 1.
    delta = np.eye(3)
    printed = sum(
        weight * np.einsum(f"{pairs}->ijkl", delta, delta)
        for weight, pairs in [(0.0613, "ij,kl"), (0.5825, "ik,jl"), (0.3563, "il,jk")]
    )
    printed[[0, 1, 2], [0, 1, 2], [0, 1, 2], [0, 1, 2]] = 1
    assert abs(basis("zheng:isotropic", "V4").project(printed) - printed).max() < 1e-4
