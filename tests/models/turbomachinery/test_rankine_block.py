import pytest

from heliofmu.models.turbomachinery.rankine_block import RankineBlock
from kit.alone import alone

DESIGN = {"T_amb": 298.15, "P_design": 100e6, "efficiency": 0.4}


@pytest.mark.parametrize(("hours_off", "warm_up", "ramp"), [(1, 900, 1500), (20, 3600, 6000), (100, 6600, 9600)])
@pytest.mark.parametrize("dt", [50, 3600, 21600])
def test_a_start_in_mid_step_costs_the_same_at_any_step(hours_off, warm_up, ramp, dt):
    with alone(RankineBlock, time_off_start=3600 * hours_off, delay=37, **DESIGN) as block:
        for _ in range(21600 // dt):
            block.step(dt)
        assert block["E_gross"] == pytest.approx(100e6 * (21600 - 37 - warm_up - ramp / 2), rel=1e-12)
        assert block["E_startup"] == pytest.approx(0.3 * 250e6 * (warm_up + ramp / 2), rel=1e-12)
        assert block["starts"] == 1


def test_cool_salt_derates_it_by_the_thesis_polynomial_and_then_stops_it():
    def power(theta):
        return -1.706 * theta**3 + 4.406 * theta**2 - 2.031 * theta + 0.3307

    with alone(
        RankineBlock, T_cold=573.15, T_hot=873.15, liquid_cp=1520, T_supply=813.15, T_in=813.15, **DESIGN
    ) as block:
        block.step(3600)
        block.step(60)
        assert block["P_gross"] == pytest.approx(100e6 * power(0.8) / power(1))
        block.step(60, T_supply=745, T_in=745)
        assert (block["P_gross"], block["P_net"]) == (0, pytest.approx(-0.55e6))
