import pandas as pd
import pytest

import heliofmu
from heliofmu.results.measures import figure_measure
from heliofmu.results.quantities import quantity_text, temperatures_in
from heliofmu.studies.columns import Columns

MONEY = {"economics": {"currency": "USD", "revenue_currency": "EUR"}}


@pytest.mark.parametrize(
    ("key", "value", "label", "text", "unit"),
    [
        ("metrics.heat_collected_mwh", 772731.4, "Heat collected", "772.7 GWh", "MWh"),
        ("metrics.mean_power_w", 1009.0, "Mean power", "1.009 kW", "W"),
        ("metrics.pump_kw", 0.25, "Pump", "250 W", "kW"),
        ("metrics.solar_fraction", 0.5, "Solar fraction", "50 %", "1"),
        ("metrics.outlet_c", 25.0, "Outlet", "25 °C", "degC"),
        ("metrics.freeze_margin_k", 200.0, "Freeze margin", "200 K", "K"),
        ("metrics.turbine_starts", 313.0, "Turbine starts", "313", "1"),
        ("design.peak_flux_w_m2", 1.04e6, "Peak flux", "1,040 kW/m²", "W/m2"),
        ("energy_kwh.electric", -12.5, "Net electricity", "-12.5 kWh", "kWh"),
        ("economics.capital_cost", 286592249.0, "Capital cost", "286.6 million USD", "USD"),
        ("economics.revenue", 5200.0, "Revenue", "5,200 EUR", "EUR"),
        ("economics.lcoe", 0.12345, "Cost of electricity", "0.1235 USD/kWh", "USD/kWh"),
        ("economics.irr", 0.0812, "Rate of return, before tax", "8.12 %", "1"),
    ],
)
def test_a_figure_has_a_plain_name_and_a_unit_that_suits_it(key, value, label, text, unit):
    measure = figure_measure(key, MONEY)
    assert (measure.label, measure.text(value), measure.own_unit) == (label, text, unit)


def test_a_temperature_is_converted_and_a_difference_is_not():
    assert quantity_text(847.15, "K", "receiver.T_out") == "574 °C"
    assert quantity_text(284.0, "K", "storage.overheat_margin") == "284 K"
    with temperatures_in("degF"):
        assert quantity_text(373.15, "K") == "212 °F"
    assert quantity_text(373.15, "K") == "100 °C"


def test_a_capacity_factor_is_called_gross_only_where_it_is():
    net = {"metrics.capacity_factor": "energy.electric / (turbomachinery.P_design * duration)"}
    summaries = [heliofmu.load("tower-two-tank", stop="1 h", set=values).run().summary for values in ({}, net)]
    key = "metrics.capacity_factor"
    assert [figure_measure(key, each).label for each in summaries] == ["Gross capacity factor", "Capacity factor"]
    assert Columns(pd.DataFrame({key: [0.5, 0.4]}), summaries[::-1]).measures[key].label == "Capacity factor"
