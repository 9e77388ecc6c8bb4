import json

import pytest

import heliofmu
from heliofmu.models.controller.thermochemical_controller import Mode
from heliofmu.models.properties.molar_air import MOLAR_MASS
from kit import command


def day(name, values=None, **options):
    return heliofmu.load(name, set=values, **options).run().timeseries.set_index("time")


@pytest.mark.parametrize(("ratio", "stages"), [(7, 1), (17.5, 1), (24, 2)])
def test_a_plant_as_sized_fills_its_bed_in_8_hours_and_empties_it_in_16(capfd, ratio, stages):
    design = {"turbomachinery.pressure_ratio": ratio, "turbomachinery.stages": stages}
    options = [f"--set={name}={value}" for name, value in design.items()]
    sizes = json.loads(command.heliofmu(capfd, "size", "thermochemical-tower", *options, "--json")[1])
    sized = {"collector.area": sizes["field_area_m2"], "storage.volume": sizes["store_volume_m3"]}
    rows = day("thermochemical-tower", design | sized)
    assert rows.loc[[14400, 28800, 57600, 86400], "storage.soc"].tolist() == pytest.approx([0.5, 1, 0.5, 0], abs=1e-4)
    assert rows["turbomachinery.P_net"].to_numpy() == pytest.approx(50e6, rel=1e-3)
    assert rows.loc[3600, "controller.split"] == pytest.approx(sizes["split"], abs=1e-4)
    assert rows["turbomachinery.E_electric"].iloc[-1] / rows["collector.E_solar"].iloc[-1] == pytest.approx(
        sizes["efficiency"], rel=1e-3
    )


def test_the_oxygen_in_the_gas_is_what_the_solid_has_lost():
    rows = day("thermochemical-oxygen", stop="16 h")
    oxygen = 0.0
    for path in ("charge", "discharge"):
        air = rows[f"controller.m_flow_{path}"] * 600 / MOLAR_MASS
        oxygen += (air * (rows[f"storage.gas_ratio_{path}"] * rows["storage.oxygen_fraction"] - 0.21)).sum()
    assert oxygen == pytest.approx(rows["storage.n_BaO"].iloc[-1] / 2, rel=1e-5)


def test_a_small_bed_sheds_light_when_full_and_stops_the_plant_when_empty():
    rows = day("thermochemical-tower", {"storage.volume": 4178})
    assert rows.loc[[3600, 21600, 36000, 72000], "controller.mode"].tolist() == [
        Mode.CHARGE, Mode.DIRECT, Mode.DISCHARGE, Mode.OFF,
    ]  # fmt: skip
    assert rows.loc[21600, "controller.focus"] < 0.7
    assert rows.loc[:57000, "turbomachinery.P_net"].to_numpy() == pytest.approx(50e6, rel=1e-4)
    assert rows["turbomachinery.E_electric"].iloc[-1] == pytest.approx(50e6 * 16 * 3600, rel=1e-3)


@pytest.mark.parametrize("name", ["thermochemical-tower", "thermochemical-oxygen"])
def test_real_weather_never_takes_it_past_its_power_or_its_receivers_limit(name):
    result = heliofmu.load(name, weather="greensboro", start="03-01", stop="04-01").run()
    assert result.timeseries["turbomachinery.P_net"].max() == pytest.approx(50e6, rel=1e-4)
    assert (result.summary["limits"], result.summary["warnings"]) == ([], [])
