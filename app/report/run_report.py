"""report.html of a run."""

import inspect
import re
from typing import Any

from heliofmu.inputs.weather import Weather
from heliofmu.models.constants import DAY
from heliofmu.report.appendix import add_appendix
from heliofmu.report.cascade import cascade, cascade_html
from heliofmu.report.diagram.drawing import process_diagram
from heliofmu.report.diagram.streams import streams_of
from heliofmu.report.page import Page
from heliofmu.report.view import NotRecorded, View
from heliofmu.report.yield_figures import PRODUCTS, monthly_yield, output_label, output_map, product_totals, products_of
from heliofmu.results.folder import REPORT, TIMESERIES
from heliofmu.results.headlines import headlines
from heliofmu.results.identity import plant_description, plant_facts, plant_title, site_text
from heliofmu.results.markup import cards_html
from heliofmu.results.notices import forecast_sentence, notices
from heliofmu.results.quantities import Scale, axis_title, figure, quantity_text, temperatures_in, unit_symbol
from heliofmu.results.result import Result
from heliofmu.scenarios.report import temperature_unit
from heliofmu.scenarios.scenario import Scenario
from heliofmu.support.errors import InputError
from heliofmu.support.plugins import plugin

_PANELS = "heliofmu.report.panels"
_MOST_DEFAULT_PANELS, _MOST_DEFAULT_LINES = 12, 8
_MOST_CARDS = 6
_NOT_PLOTTED = ("_margin", "weather.clock", "weather.latitude", "weather.declination", "weather.hour_angle")

Panels = dict[str, dict[str, Any]]


def check_panels(scenario: Scenario) -> None:
    """Check the `[report]` tables before the run, and raise InputError with every mistake found."""
    problems = []
    for name, panel in scenario.panels.items():
        try:
            inspect.signature(plugin(_PANELS, panel["kind"], "kind").draw).bind(None, **_arguments(panel))
        except (InputError, TypeError) as error:
            problems.append(f"{scenario.layers.file}, [report.{name}]: {str(error).rstrip('.')}.".replace("?.", "?"))
    if problems:
        raise InputError(*problems)


def _arguments(panel: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in panel.items() if key not in ("kind", "title")}


def write_report(result: Result, scenario: Scenario, weather: Weather) -> None:
    """Write report.html into the result's folder."""
    assert result.folder is not None
    summary, panels = result.summary, scenario.panels or _default_panels(scenario)
    view = View(result.folder / TIMESERIES, scenario, weather, _columns_needed(scenario, panels))
    with temperatures_in(temperature_unit(scenario.layers)):
        page = Page(plant_title(scenario), _setting(summary, view), plant_description(scenario))
        _add_overview(page, summary, view)
        _add_yield(page, summary, view)
        if len(view):
            _add_panels(page, view, panels)
        add_appendix(page, summary, scenario)
    page.write(result.folder / REPORT)


def _columns_needed(scenario: Scenario, panels: Panels) -> set[str]:
    """Reading the time series takes most of a report's time, so only what it shows is read."""
    names = {"weather.dni", *re.findall(r"'([^'.\s]+\.[^']+)'", repr(panels))}
    names |= {name for stream in streams_of(scenario) for name in (stream.temperature, stream.flow) if name}
    names |= {f"{name}.E_{product}" for name in scenario.parts for product in PRODUCTS}
    instances = {str(panel["instance"]) for panel in panels.values() if "instance" in panel}
    return names | {name for name in scenario.record if name.partition(".")[0] in instances}


def _setting(summary: dict[str, Any], view: View) -> str:
    """Where the plant stands, and in what weather it ran."""
    weather, start, stop = summary["weather"], summary["start_s"], summary["stop_s"]
    days = (stop - start) / DAY
    span = f"{figure(days, 3)} {'day' if days == 1 else 'days'}" if days >= 1 else quantity_text(stop - start, "s")
    words = [site_text(weather)]
    if weather.get("format") == "design day":
        words.append(f"{span} of the design day's weather")
    else:
        margin = DAY / 2 if days >= 28 else 0.0  # a year that is stamped in UTC reaches some hours into another
        dates = " to ".join(dict.fromkeys(view.date(time) for time in (start + margin, max(start, stop - margin - 1))))
        words += [f"Weather: {weather['name']}", f"{dates} ({span})"]
    if stop - start >= 0.999 * view.weather.duration and weather.get("dni_kwh_m2"):
        words.append(f"Direct normal irradiation {figure(weather['dni_kwh_m2'])} kWh/m²")
    return " · ".join(filter(None, words))


def _add_overview(page: Page, summary: dict[str, Any], view: View) -> None:
    found, figures = notices(summary, lambda time: view.date(time, clock=True)), headlines(summary)
    cards = min(_MOST_CARDS, len(figures) - 1)
    page.notices(notice for notice in found if notice.level != "note")
    page.headlines(figures[:cards])
    page.notices(notice for notice in found if notice.level == "note")
    page.notes([forecast_sentence(summary["forecast"])] if "forecast" in summary else [])
    diagram = "".join(
        f"<div class={screen}>{process_diagram(view.scenario, view or None, upright=screen == 'narrow')}</div>"
        for screen in ("wide", "narrow")
    )
    caption = (
        "Streams are shown at full load: with design temperatures where the plant states them, "
        "and otherwise as they were in this run."
    )
    facts = cards_html(plant_facts(view.scenario), "facts")
    page.section("The plant", diagram + facts, caption if view.scenario.links and len(view) else "")
    page.section("Further results", cards_html(figures[cards:], "facts"))


def _add_yield(page: Page, summary: dict[str, Any], view: View) -> None:
    if bars := cascade_html(cascade(summary, view.scenario)):
        page.section("Where the energy goes", bars)
    if summary["weather"].get("format") != "design day" and (months := monthly_yield(summary, view)):
        page.figure("Monthly yield", months)
    for product in products_of(summary) if len(view) > 1 else ():
        totals = product_totals(view.scenario, product)
        if totals and {*totals} <= {*view.names} and (hours := output_map(view, product)):
            page.figure(f"{output_label(view.scenario, product)} by day and hour", hours)


def _add_panels(page: Page, view: View, panels: Panels) -> None:
    hints = []
    if "range" in view.time_axis():
        hints.append("Plots over time open on the sunniest week. Drag to zoom, and double-click for the whole run.")
    if view.group > 1:
        hints.append(f"Each point stands for {view.group} recorded rows.")
    if panels:
        page.heading("Operation", " ".join(hints))
    for name, panel in panels.items():
        title = str(panel.get("title", name))
        try:
            if drawing := plugin(_PANELS, panel["kind"], "kind").draw(view, **_arguments(panel)):
                page.figure(title, drawing)
        except NotRecorded as missing:
            page.notes([f'"{title}" is left out, since {missing.args[0]} was not recorded.'])
        except (InputError, TypeError, ValueError) as error:
            page.notes([f'"{title}" could not be drawn: {error}'], "warning")


def _default_panels(scenario: Scenario) -> Panels:
    """Return one time plot per unit, for a scenario that defines no figures. What its streams carry comes first."""
    carried = {name for stream in streams_of(scenario) for name in (stream.temperature, stream.flow)}
    by_unit: dict[str, list[str]] = {"W": [], "K": [], "kg/s": []}
    for name in sorted(scenario.record, key=lambda name: name not in carried):
        variable = scenario.variable(name)
        if not (variable.ledger or variable.alarm or variable.kind is str or name.endswith(_NOT_PLOTTED)):
            by_unit.setdefault(variable.unit or "1", []).append(name)
    groups = [(unit, names) for unit, names in by_unit.items() if names][:_MOST_DEFAULT_PANELS]
    return {
        unit: {
            "kind": "lines",
            "title": axis_title(unit, Scale("")) or (f"Outputs in {unit_symbol(unit)}" if unit != "1" else "Ratios"),
            "left": names[:_MOST_DEFAULT_LINES],
        }
        for unit, names in groups
    }
