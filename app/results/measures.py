"""The plain name and the unit of each variable, and of each figure in a summary."""

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from heliofmu.models.constants import KWH, ZERO_CELSIUS
from heliofmu.models.variables import Variable
from heliofmu.orchestrator.system import split
from heliofmu.results.quantities import Scale, axis_title, continued, in_words, money_scale, scale_for
from heliofmu.results.roles import title_of
from heliofmu.scenarios.scenario import Scenario

_MONEY = "money"
_SUFFIXES = {
    "kwh_m2": ("kWh/m2", 1.0),
    "w_m2": ("W/m2", 1.0),
    "kg_s": ("kg/s", 1.0),
    "gwh": ("J", 1e6 * KWH),
    "mwh": ("J", 1e3 * KWH),
    "kwh": ("J", KWH),
    "mw": ("W", 1e6),
    "kw": ("W", 1e3),
    "hours": ("h", 1.0),
    "percent": ("%", 1.0),
    "pa": ("Pa", 1.0),
    "c": ("degC", 1.0),
    **{unit.lower(): (unit, 1.0) for unit in ("W", "J", "K", "m", "m2", "m3", "kg", "t", "s", "h", "bar", "years")},
}
"""The unit that the end of a name stands for, and its size in that unit."""

_LABELS = {
    "energy_kwh.solar": "Sunlight",
    "energy_kwh.electric": "Net electricity",
    "energy_kwh.heat": "Heat delivered",
    "energy_kwh.stored": "Rise in stored energy",
    "solver.seconds": "Seconds of stepping",
    "hours_on": "Operating time",
    "balance_error": "Energy balance error",
    "limits_passed_s": "Time beyond a limit",
    "design.power": "Rated power",
    "design.block_heat": "Heat input at rated power",
    "design.receiver_heat": "Receiver's heat at the design point",
    "design.storage_hours": "Storage at rated power",
    "design.storage": "Storage capacity",
    "design.area": "Mirror area",
    "design.loop_hot": "Hot side of the loop",
    "design.loop_cold": "Cold side of the loop",
    "design.store_liquid": "Liquid in the store",
    "design.dni": "Design irradiance",
    "design.optical_efficiency_design": "Optical efficiency at the design point",
    "design.optical_efficiency_clear_year": "Optical efficiency over a clear year",
    "metrics.solar_to_electric": "Solar-to-electric efficiency",
    "metrics.solar_to_heat": "Solar-to-heat efficiency",
    "metrics.electric_per_heat": "Electricity used per unit of heat",
    "metrics.hours_freewheeling": "Time freewheeling",
    "metrics.steam": "Steam raised",
    "metrics.reflected": "Reflection loss",
    "metrics.gas": "Heat carried off by the gas",
    "metrics.radiative": "Radiative loss",
    "metrics.convective": "Convective loss",
    "metrics.stored": "Heat stored",
    "metrics.backup": "Backup heat",
    "metrics.demand": "Heat demand",
    "economics.annual_cost": "Yearly cost",
    "economics.lcoe": "Cost of electricity",
    "economics.lcoh": "Cost of heat",
    "economics.lcoh_solar": "Cost of the solar heat alone",
    "metrics.co2_saved": "CO₂ saved",
    "economics.net_revenue": "Revenue less operating costs",
    "economics.npv": "Net present value, before tax",
    "economics.irr": "Rate of return, before tax",
    "economics.payback": "Payback, before tax",
    "economics.discounted_payback": "Discounted payback, before tax",
}
_AFTERTHOUGHT = re.compile(r"\. |[:;] |, (?:as|after|at|negative|positive|which|for|if|or|so|when|where|with)\b")


class Measure(NamedTuple):
    """What a number stands for. `size` times the number is in `unit`, which is in FMI's spelling."""

    label: str
    unit: str = "1"
    size: float = 1.0
    name: str = ""
    """As a scenario or a summary writes it."""
    currency: str = ""

    def scale(self, largest: float) -> Scale:
        """Choose how to show numbers up to the `largest`."""
        if self.unit == _MONEY:
            return money_scale(self.currency, largest)
        if self.unit == "%":
            return Scale("%", 1 / self.size)
        unit, zero = ("K", ZERO_CELSIUS) if self.unit == "degC" else (self.unit, 0.0)
        scale = scale_for(unit, abs(largest) * self.size + zero, f"{self.name} {self.label}")
        return Scale(scale.unit, scale.size / self.size, scale.zero - zero)

    def text(self, value: float | None, digits: int = 4) -> str:
        """Return a number in the unit that suits it, such as "297.2 GWh"."""
        return "-" if value is None else self.scale(value).text(value, digits)

    def title(self, scale: Scale) -> str:
        """Return the title of a column or an axis, such as "Net electricity, GWh"."""
        return ", ".join(filter(None, [self.label, scale.unit]))

    @property
    def own_unit(self) -> str:
        """The unit of the number as it is stored."""
        prefixes = {KWH: "kWh", 1e3 * KWH: "MWh", 1e6 * KWH: "GWh", 1e3: "kW", 1e6: "MW", 100: "1"}
        return self.currency if self.unit == _MONEY else prefixes.get(self.size, self.unit)


def figure_label(text: str) -> str:
    """Escape text for use in a plotly figure, which would otherwise read HTML tags in it."""
    return html.escape(text, quote=False)


def variable_measure(scenario: Scenario, name: str, variable: Variable | None = None) -> Measure:
    """Return the measure of `instance.name`, with a label such as "Storage: state of charge"."""
    instance, key = split(name)
    part = scenario.parts.get(instance)
    variable = variable or (part and part.variables.get(key)) or scenario.variable(name)
    measure = described(name, variable, title_of(part) if part else "")
    if instance == "series" and scenario.economics and scenario.economics.price == name:
        price = scenario.series[key].price
        return measure._replace(unit=f"{(price and price.currency.strip('$')) or scenario.economics.currency}/kWh")
    return measure


def described(name: str, variable: Variable, owner: str) -> Measure:
    """Return the measure of a variable from its declaration. `owner` is the title of its subsystem, if it has one."""
    instance, key = split(name)
    phrase = _AFTERTHOUGHT.split(variable.description)[0].rstrip(".")
    phrase += f" {element[0]}" if phrase and (element := re.search(r"\[[\d,]+\]$", key)) else ""
    if instance == "series":
        label = key if re.match(r"[A-Za-z]_", key) else in_words(key)
    elif owner and not phrase.startswith(f"{owner} "):
        label = f"{owner}: {continued(phrase) or key}"
    else:
        label = phrase or key
    return Measure(label, variable.unit or "1", name=name)


def distinct_labels(measures: Sequence[Measure]) -> list[str]:
    """Return the labels, each with its name if another reads the same."""
    labels = [measure.label for measure in measures]
    return [each.label + f" ({each.name})" * (labels.count(each.label) > 1) for each in measures]


def shared_title(measures: Sequence[Measure], scale: Scale) -> str:
    """Return the title of an axis for variables of one unit. One whose unit names no quantity lends its own label."""
    title = axis_title(measures[0].unit, scale)
    if title == scale.unit and len(measures) == 1:
        title = measures[0].title(scale).rpartition(": ")[2]
        return title[:1].upper() + title[1:]
    return title


def value_text(variable: Variable, measure: Measure, value: Any, digits: int = 5) -> str:
    """Return a parameter's value as a user would say it: a choice by its name, and a number with its unit."""
    if variable.shape:
        return f"table of {' × '.join(map(str, variable.shape))}"
    if value is None or variable.kind is str:
        return str(value or "")
    if variable.kind is bool:
        return "yes" if value else "no"
    choices = (name.replace("_", " ") for name, number in variable.choices.items() if number == value)
    return next(choices, measure.text(value, digits))


def variable_table(scenario: Scenario, names: Iterable[str]) -> dict[str, dict[str, str]]:
    """Return the label and unit of these variables, for a summary."""
    measures = {name: variable_measure(scenario, name) for name in names}
    return {name: {"label": measure.label, "unit": measure.unit} for name, measure in measures.items()}


def stored_measure(summary: Mapping[str, Any], name: str, unit: str = "1") -> Measure:
    """Return the measure of a variable as a summary describes it. If it does not, it has its own name and `unit`."""
    entry = summary.get("variables", {}).get(name, {"label": name, "unit": unit})
    return Measure(entry["label"], entry["unit"], name=name)


def figure_measure(key: str, summary: Mapping[str, Any] | None = None) -> Measure:
    """Return the measure of a summary's number by its dotted name, such as "energy_kwh.electric".

    The unit of a metric or of a design's size is read from the end of its name, as in `heat_collected_mwh`.
    """
    summary = summary or {}
    section, _, name = key.partition(".") if "." in key else ("", "", key)
    if section == "energy_kwh":
        return Measure(_LABELS.get(key) or _energy_label(name, summary), "J", KWH, key)
    if section == "extremes":
        variable, _, side = name.rpartition(".")
        measure = stored_measure(summary, variable)
        return measure._replace(label=f"{measure.label}, {'highest' if side == 'max' else 'lowest'}")
    suffix = next((each for each in _SUFFIXES if name.lower().endswith(f"_{each}")), "")
    unit, size = _SUFFIXES.get(suffix, ("h" if name.startswith("hours_") else "1", 1.0))
    stem = name[: -len(suffix) - 1] if suffix else name
    label = _LABELS.get(key) or _LABELS.get(f"{section}.{stem}") or in_words(stem)
    measure = Measure(summary.get("variables", {}).get(key, {}).get("label", label), unit, size, key)
    return _money_measure(measure, name, summary.get("economics", {})) if section == "economics" else measure


def _energy_label(name: str, summary: Mapping[str, Any]) -> str:
    for term in summary.get("balance", []):
        if name == f"{term['instance']}_{term['name']}":
            return f"{in_words(term['instance'])} loss: {term['name'].replace('_', ' ')}"
    return in_words(name)


def _money_measure(measure: Measure, name: str, economics: Mapping[str, Any]) -> Measure:
    currency = economics.get("currency", "")
    if name.startswith("operating.") or "revenue" in name:
        currency = economics.get("revenue_currency", currency)
    if name.startswith(("lcoe", "lcoh")):
        return measure._replace(unit=f"{currency}/kWh")
    if name == "irr":
        return measure._replace(unit="%", size=100)
    kind, _, item = name.partition(".")
    label = f"{in_words(kind)} cost: {item.replace('_', ' ')}" if item else measure.label
    return measure._replace(label=label, unit=_MONEY, currency=currency) if measure.unit == "1" else measure
