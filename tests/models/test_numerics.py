import math

import numpy as np
import pytest

from heliofmu.models.numerics import interpolate, root


@pytest.mark.parametrize(
    ("residual", "low", "high", "answer"),
    [
        (lambda x: x**3 - 2, 0, 10, 2 ** (1 / 3)),
        (lambda x: 1e6 - math.exp(x), 700, -50, math.log(1e6)),
        (lambda x: (x - 1) ** 9, -3, 40, 1),
        (lambda x: -1 if x < 0.3 else 1e9, 0, 1, 0.3),
    ],
)
def test_root_finds_smooth_steep_flat_and_broken_crossings(residual, low, high, answer):
    assert root(residual, low, high, 1e-10) == pytest.approx(answer, abs=3e-10)


def test_root_without_a_crossing_gives_the_better_end():
    assert root(lambda x, shift: x + shift, 1, 2, 1e-9, 5) == 1


def test_interpolate_agrees_with_numpy():
    table, positions = np.array([1.0, 4.0, 2.0]), [-1, 0, 0.25, 1, 1.5, 2, 9]
    assert [interpolate(table, at) for at in positions] == pytest.approx(np.interp(positions, range(3), table))
