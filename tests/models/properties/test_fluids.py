"""The family of fluids, and the table of a user's own."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import quad

from heliofmu.models.properties import air, fluids, media
from heliofmu.models.properties.carrier import FluidCarrier
from heliofmu.models.properties.fluids import Fluid
from heliofmu.scenarios.values import element_values
from heliofmu.support.errors import InputError

ROWS = [[300, 1500, 1000, 0.14, 1e-2], [350, 2500, 960, 0.13, 1e-4], [600, 1800, 700, 0.1, 1e-5]]


class Carrier(FluidCarrier):
    def step(self, t, dt):
        pass


def read(given):
    return np.reshape(list(element_values(Carrier.fluid_table, given).values()), Carrier.fluid_table.shape)


def properties(carrier, T):
    return carrier.fluid_cp(T), carrier.fluid_density(T), carrier.fluid_conductivity(T), carrier.fluid_viscosity(T)


@pytest.mark.parametrize(
    ("fluid", "name", "state", "span", "tolerances"),
    [
        (Fluid.WATER, "Water", ("Q", 0), (273.16, 573.15), (0.002, 0.001, 0.004, 0.02)),
        (Fluid.SYLTHERM_800, "INCOMP::S800", ("P", 2e6), (233.2, 671.1), (0.001, 0.001, 0.001, 0.001)),
        (Fluid.AIR, "Air", ("P", 101325), (250, 1900), (0.003, 0.003, 0.003, 0.003)),
    ],
)
def test_properties_follow_coolprop(fluid, name, state, span, tolerances):
    for T in np.linspace(*span, 23):
        for ours, key, tolerance in zip(properties(Carrier(fluid=fluid), T), "CDLV", tolerances, strict=True):
            assert ours == pytest.approx(PropsSI(key, "T", T, *state, name), rel=tolerance)


@pytest.mark.parametrize("p", [1e4, 101325, 16e5, 40e5, 85e5])
def test_water_is_usable_up_to_its_boiling_point(p):
    water = Carrier(fluid=Fluid.WATER, fluid_pressure=p)
    boiling = PropsSI("T", "P", p, "Q", 0, "Water")
    assert water.fluid_range() == pytest.approx((273.15, boiling), abs=0.1)
    rise = PropsSI("H", "P", p, "Q", 0, "Water") - PropsSI("H", "P", p, "T", 293.15, "Water")
    assert water.fluid_enthalpy(boiling) - water.fluid_enthalpy(293.15) == pytest.approx(rise, rel=0.015)


def test_a_table_is_interpolated_and_its_enthalpy_is_the_integral_of_its_cp():
    own = Carrier(fluid=Fluid.CUSTOM, fluid_table=read(ROWS))
    own.check_fluid()
    assert own.fluid_range() == (300, 600)
    assert properties(own, 325) == pytest.approx((2000, 980, 0.135, 1e-3))
    assert properties(own, 900) == pytest.approx(ROWS[-1][1:])
    T_rows, cp_rows = np.transpose(ROWS)[:2]
    for T in (250, 300, 320, 350, 500, 600, 900):
        rise = quad(np.interp, 200, T, (T_rows, cp_rows), points=T_rows)[0]
        assert own.fluid_enthalpy(T) - own.fluid_enthalpy(200) == pytest.approx(rise, rel=1e-12)
        assert own.fluid_temperature(own.fluid_enthalpy(T)) == pytest.approx(T, rel=1e-12)


def test_a_full_table_is_used_to_its_last_row():
    own = Carrier(fluid=Fluid.CUSTOM, fluid_table=read([[300 + 10 * n, 1000 + 20 * n, 1, 1, 1] for n in range(40)]))
    assert own.fluid_range() == (300, 690)
    assert [own.fluid_cp(T) for T in (685, 800)] == pytest.approx([1770, 1780])
    assert own.fluid_enthalpy(700) - own.fluid_enthalpy(300) == pytest.approx(390 * 1390 + 17800)


@pytest.mark.parametrize("fluid", Fluid)
def test_the_balance_has_the_enthalpy_that_the_models_have(fluid):
    table = read(ROWS if fluid == Fluid.CUSTOM else [])
    enthalpy = media.enthalpy_of(fluid.name.lower(), {"cp": 0.0, "table": tuple(table.ravel())})
    assert enthalpy(480) == Carrier(fluid=fluid, fluid_table=table).fluid_enthalpy(480)
    assert fluids.enthalpy(Fluid.AIR, 0, 480) == air.enthalpy(480)


@pytest.mark.parametrize(
    "text",
    [
        "300,1500,1000,0.14,0.01\n350,2500,960,0.13,0.0001\n600,1800,700,0.1,0.00001\n",
        "Temperature (°C);Density (kg/m³);Vapour pressure (kPa);Specific heat (kJ/kg K);Viscosity (mPa·s);k [W/mK]\n"
        "326,85;700;9;1,8;0,01;0,1\n76,85;960;1;2,5;0,1;0,13\n26,85;1000;0;1,5;10;0,14\n",
        "T_degC,cp,rho,conductivity,mu_cP\n26.85,1500,1000,0.14,10\n76.85,2500,960,0.13,0.1\n326.85,1800,700,0.1,0.01",
    ],
)
def test_a_file_is_read_by_its_headings_and_units(tmp_path, text):
    (tmp_path / "oil.csv").write_text(text, encoding="utf-8")
    assert read(str(tmp_path / "oil.csv")) == pytest.approx(read(ROWS))


def test_cells_may_have_units_and_a_table_that_was_read_reads_again():
    assert read([["26.85 degC", "1.5 kJ/(kg.K)", 1000, 0.14, "10 mPa.s"], *ROWS[1:]]) == pytest.approx(read(ROWS))
    assert (read(read(ROWS).tolist()) == read(ROWS)).all()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (5, "list of rows"),
        (ROWS[:1], "2 to 40 rows, not 1"),
        ([[300 + n, 1500 + 500 * (n % 2), 1, 1, 1] for n in range(60)], "the best 40 of these 60"),
        ([row[:4] for row in ROWS], "no column for viscosity"),
        ([ROWS[0], ROWS[1][:4]], "row 2 has 4 values"),
        ([ROWS[1], ROWS[0], ROWS[2]], "300 follows 350"),
        ([[20, 1500, 1, 1, 1], *ROWS], "row 1, T: must be above 150 K"),
        ([*ROWS, [700, 1.9, 1, 1, 1]], "row 4, cp: .* another unit"),
        ([*ROWS, [700, 1900, -1, 1, 1]], "row 4, density"),
        ([["T", "cp", "rho", "k", "viscosity [mm2/s]"], *ROWS], "viscosity: expected a number in Pa.s"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(given, cause):
    with pytest.raises(InputError, match=cause):
        read(given)


def test_a_fluid_and_its_table_must_fit_together():
    for values, cause in (
        ({"fluid": Fluid.CUSTOM}, "needs its table"),
        ({"fluid_table": read(ROWS)}, 'Choose the fluid "custom"'),
        ({"fluid": Fluid.CUSTOM, "fluid_table": read(ROWS)[[1, 0, *range(2, 40)]]}, "rising"),
    ):
        with pytest.raises(ValueError, match=cause):
            Carrier(**values).check_fluid()


def test_a_long_data_sheet_is_thinned_to_rows_that_keep_its_curves():
    celsius = np.arange(0.0, 351, 2)
    cp, viscosity = 1.5 + 3e-3 * celsius + 1e-6 * celsius**2, np.exp(586 / (celsius + 62.5) - 2.3)
    headings = ["TEMP (DEG C)", "Liquid heat capacity (kJ/kg K)", "Liquid density", "k", "Viscosity (cP)"]
    rows = np.c_[celsius, cp, 1020 - 0.7 * celsius, 0.12 + 0 * celsius, viscosity].tolist()
    own = Carrier(fluid=Fluid.CUSTOM, fluid_table=read([headings, *rows]))
    assert [own.fluid_cp(T) for T in celsius + 273.15] == pytest.approx(1e3 * cp, rel=1e-3)
    assert [own.fluid_viscosity(T) for T in celsius + 273.15] == pytest.approx(viscosity / 1e3, rel=0.02)


@pytest.mark.parametrize("fluid", [each for each in Fluid if each < Fluid.AIR])
def test_a_liquids_temperature_inverts_its_enthalpy_inside_its_range_and_far_outside(fluid):
    liquid = Carrier(fluid=fluid)
    for T in (*np.linspace(1, 3000, 300), *liquid.fluid_range()):
        assert liquid.fluid_temperature(liquid.fluid_enthalpy(T)) == pytest.approx(T, abs=1e-9)
