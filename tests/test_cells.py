"""A fork of a column shares its numbers, but neither can change the other's."""

import pytest

from drg_excel.cells import Column


@pytest.mark.parametrize("changed", [1, 32, 33, 100])
def test_forks_keep_their_own_numbers(changed):
    original = Column()
    for row in range(1, 101):
        original[row] = 1.0
    child = original.fork()
    for row in range(1, changed + 1):
        child[row] = 2.0
    expected = [2.0] * changed + [1.0] * (100 - changed)
    assert [child[row] for row in range(1, 101)] == expected

    grandchild, longer = child.fork(), child.fork()
    grandchild[1], grandchild.numbers[2:] = 3.0, 4.0
    longer[1], longer[101] = 5.0, 6.0
    assert original.numbers[1:].tolist() == [1.0] * 100
    assert child.numbers[1:].tolist() == expected
    assert grandchild.numbers[1:].tolist() == [3.0] + [4.0] * 99
    assert longer.numbers[1:].tolist() == [5.0, *expected[1:], 6.0]
