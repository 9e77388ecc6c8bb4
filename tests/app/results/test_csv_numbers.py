import numpy as np

from heliofmu.results.csv_numbers import comma_separated


def test_numbers_of_every_size_are_those_that_printf_gives():
    random = np.random.default_rng(1)
    values = random.normal(size=(400, 9)) * 10.0 ** random.integers(-300, 300, (400, 9))
    values[:200] = random.normal(size=(200, 9)) * 10.0 ** random.integers(-12, 18, (200, 9))
    written = [[float(cell) for cell in row.split(b",")] for row in comma_separated(values)]
    assert written == [[float(f"{value:.10g}") for value in row] for row in values]


def test_whole_numbers_have_no_point_and_gaps_keep_their_names():
    values = np.array([[0, -3, 1e-5, 100], [np.nan, -np.inf, 0.1 + 0.2, 1 / 3]])
    first, second = comma_separated(values)
    assert first.startswith(b"0,-3,")
    assert first.endswith(b",100")
    assert second == b"nan,-inf,0.3,0.3333333333"
    assert comma_separated(values[:0]) == []
    assert comma_separated(np.array([[np.finfo(float).max]])) == [b"1.797693135e+308"]
