import math

import pytest

from heliofmu.models.properties import air
from heliofmu.models.receiver import evacuated_tube as tube


@pytest.mark.parametrize(("celsius", "watts_per_metre"), [(300, 141), (400, 321)])
def test_loss_of_a_metre_of_tube(celsius, watts_per_metre):
    room = 23  # inferred: the reference values do not state it
    loss = tube.loss_coefficient(celsius + 273.15, room + 273.15) * math.pi * 0.07 * (celsius - room)
    assert loss == pytest.approx(watts_per_metre, rel=0.01)


def test_free_convection_from_bare_steel_in_madrid():
    assert tube.bare_loss_coefficient(673.15, 298.15, 94e3, 0.07, 0.0) == pytest.approx(8.4, rel=0.03)


def test_a_pipe_without_insulation_has_only_its_outer_film():
    assert tube.insulated_loss_coefficient(600, 300, 0.1, 0.0, 5.0) == pytest.approx(5.0)


@pytest.mark.parametrize(("correlation", "film"), [(tube.gnielinski, 31.0), (tube.dittus_boelter, 33.4)])
def test_film_coefficient_of_air(correlation, film):
    nusselt = correlation(tube.reynolds_number(0.03, 0.066, air.viscosity(400)), air.prandtl(400))
    assert nusselt * air.conductivity(400) / 0.066 == pytest.approx(film, rel=0.03)
    assert correlation(0.0, 0.7) == 4.36


def test_friction_follows_the_moody_chart():
    assert tube.friction_factor(500) == pytest.approx(0.128)
    assert tube.friction_factor(1e5) == pytest.approx(0.0180, rel=0.02)
