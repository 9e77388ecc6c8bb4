import math

import pvlib
import pytest

from heliofmu.models.collector.dish import Dish
from heliofmu.models.collector.sun import sun_direction


@pytest.mark.parametrize("angles", [(0.6, 0.4, -0.9), (-0.5, -0.2, 0.7), (1.2, -0.4, 2.5)])
def test_the_sun_stands_where_pvlib_puts_it(angles):
    latitude, declination, hour_angle = angles
    zenith = pvlib.solarposition.solar_zenith_analytical(latitude, hour_angle, declination)
    azimuth = pvlib.solarposition.solar_azimuth_analytical(latitude, hour_angle, declination, zenith)
    expected = (math.sin(zenith) * math.sin(azimuth), math.sin(zenith) * math.cos(azimuth), math.cos(zenith))
    assert sun_direction(*angles) == pytest.approx(expected)


def test_shade_and_focus_each_take_their_share():
    dish = Dish(diameter=2, shade_diameter=1, reflectivity=0.8, intercept=0.5, dni=1000, focus=0.5, shade=True)
    dish.step(0, 10)
    assert dish.Q_flow == pytest.approx(1000 * math.pi * 0.75 * 0.5 * 0.4)
    assert dish.E_solar == pytest.approx(dish.Q_flow * 10 + dish.E_shaded + dish.E_defocused + dish.E_optical)
