import math

import numpy as np
import pvlib
import pytest

import heliofmu
from heliofmu.models.collector.linear_fresnel import LinearFresnel
from heliofmu.models.collector.parabolic_trough import ParabolicTrough
from heliofmu.models.collector.sun import sun_direction


@pytest.mark.parametrize("azimuth", [0, 0.9, -math.pi / 2])
@pytest.mark.parametrize("sun", [(0.6, 0.4, -0.9), (-0.5, 0.2, 0.7)])
def test_a_trough_meets_the_sun_at_the_angle_of_pvlibs_tracker(sun, azimuth):
    east, north, up = sun_direction(*sun)
    tracker = pvlib.tracking.singleaxis(
        math.degrees(math.acos(up)),
        math.degrees(math.atan2(east, north)),
        axis_azimuth=180 + math.degrees(azimuth),
        backtrack=False,
    )
    trough = ParabolicTrough(efficiency=1, iam_linear=0, iam_square=0, focal_distance=0, azimuth=azimuth)
    assert trough.efficiency_towards(east, north, up) == pytest.approx(np.cos(np.radians(tracker["aoi"][0])))


def test_light_slides_off_a_fresnel_row_unless_the_tube_overhangs():
    shift = math.hypot(5 / 4, 2.72) * math.tan(0.7)
    for overhang, expected in ((0, 1 - shift / (3 * 5.28)), (shift, 1)):
        field = LinearFresnel(dni=900, latitude=0.7, gap=0, overhang_back=overhang)
        field.step(0, 1)
        assert field.f_end == pytest.approx(expected)
        assert field.Q_flow == pytest.approx(900 * 633.6 * 0.632 * math.cos(0.7) * expected, rel=1e-3)


def test_a_users_own_tables_are_laid_on_ours(tmp_path):
    (tmp_path / "iam.csv").write_text("angle,modifier\n0,1\n90,0.1\n")
    (tmp_path / "field.csv").write_text("elevation,0,360\n0,0.2,0.2\n90,0.8,0.8\n")
    heater = heliofmu.load("air-heater", set={"collector.iam_transversal": str(tmp_path / "iam.csv")})
    assert heater.get("collector.iam_transversal") == pytest.approx(np.linspace(1, 0.1, 19))
    tower = heliofmu.load("tower-two-tank", start="11:59:30", step=60, set={"collector.table": tmp_path / "field.csv"})
    tower.step()
    assert tower.get("collector.optical_efficiency") == pytest.approx(0.2 + 0.6 * (90 - 34.87 + 23.45) / 90, abs=1e-3)
