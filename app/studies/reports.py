"""report.html of a sweep, an optimisation and a comparison, and the tables that the terminal shows of each."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from heliofmu.report.page import Page
from heliofmu.report.yield_figures import PRODUCTS, month_names
from heliofmu.results.folder import REPORT
from heliofmu.results.headlines import Headline, energy_unit
from heliofmu.results.identity import plant_title, site_text
from heliofmu.results.measures import figure_label
from heliofmu.results.notices import Notice, notices
from heliofmu.results.quantities import continued, in_words, unit_symbol
from heliofmu.scenarios.scenario import Scenario
from heliofmu.studies.columns import Columns, TextTable, cell, input_measure
from heliofmu.studies.study import Study
from heliofmu.support.errors import InputError, suggest

_HEADLINES = ("energy_kwh.electric", "energy_kwh.heat", "economics.lcoe", "economics.lcoh", "economics.revenue")
_MOST_FIGURES, _MOST_LINES, _MOST_ROWS, _MOST_UNFOLDED, _MOST_PRINTED = 6, 12, 500, 25, 40

Summaries = Sequence[Mapping[str, Any] | None]


def figures_to_show(table: pd.DataFrame, asked: Sequence[str] = ()) -> list[str]:
    """Return the columns to plot: those `asked` for, or by default the yield, costs and plant metrics."""
    if not (table["status"] == "done").any():
        return []
    for key in set(asked) - set(table):
        raise InputError(f'--show: the summary has no figure "{key}".{suggest(key, table)} The cases are kept.')
    usual = [key for key in (*_HEADLINES, *table.filter(regex=r"^metrics\.")) if key in table and table[key].any()]
    if "energy_kwh.heat" in usual and table["energy_kwh.electric"].max() <= 0:
        usual = [key for key in usual if key != "energy_kwh.electric"]
    return list(asked) or usual[:_MOST_FIGURES]


def _page(title: str, scenario: Scenario, columns: Columns, summaries: Summaries, varied: list[str]) -> Page:
    """Begin a study's page with what was varied, where, and how many cases went wrong."""
    table, weathers = columns.table, [each["weather"] for each in summaries if each]
    where = [site_text(weathers[0]), weathers[0]["name"]] if len({each["checksum"] for each in weathers}) == 1 else []
    labels = " · ".join(columns.measures[name].label for name in varied)
    base = " · ".join(filter(None, [f"Base case: {plant_title(scenario)}", *where]))
    page = Page(f"{title} {scenario.name}", f"{len(table)} cases · {labels}", base)
    if len(failed := table[table["status"] != "done"]):
        page.notes(
            [f"{len(failed)} of {len(table)} cases did not finish. The first: {failed['error'].iloc[0]}"], "alarm"
        )
    return page


def _add_notices(page: Page, summaries: Summaries) -> None:
    found = [notices(each) for each in summaries if each]
    for level in ("alarm", "warning"):
        if firsts := list(filter(None, (next((n.text for n in each if n.level == level), "") for each in found))):
            page.notices([Notice(level, f"In {len(firsts)} of {len(summaries)} cases. The first: {firsts[0]}")])


def _add_cases(page: Page, columns: Columns, keys: list[str]) -> None:
    keys = [*dict.fromkeys(keys), *["error"] * bool(columns.table["error"].any())]
    title, header, rows = columns.text_table("The cases", keys, _MOST_ROWS)
    page.table(header, rows, title, folded=len(rows) > _MOST_UNFOLDED)


def _finish(page: Page, columns: Columns, folder: Path) -> None:
    rows = [(key, unit_symbol(unit), columns.measures[key].label) for key, unit in columns.units().items()]
    page.table(("Column", "Unit", "Holds"), rows, "The columns of cases.csv", folded=True)
    page.write(folder / REPORT)


def _plot(traces: list[dict[str, Any]], x: str, y: str) -> dict[str, Any]:
    axes = {"xaxis": {"title": {"text": figure_label(x)}}, "yaxis": {"title": {"text": figure_label(y)}}}
    return {"data": traces, "layout": {**axes, "height": 360}}


def _scatter(columns: Columns, x: str, y: str) -> dict[str, Any]:
    points = {"x": columns.axis(x), "y": columns.axis(y), "mode": "markers", "marker": {"size": 6}}
    return _plot([points], columns.title(x), columns.title(y))


def _lines(columns: Columns, varied: list[str], key: str) -> dict[str, Any]:
    """Plot `key` against the factor with the most values, with a line per combination of the others."""
    x = max(varied, key=lambda name: (columns.is_numeric(name), columns.table[name].astype(str).nunique()))
    others = {columns.measures[name].label: columns.texts(name) for name in varied if name != x}
    lines: dict[str, list[tuple[Any, Any]]] = {}
    for row, point in enumerate(zip(columns.axis(x), columns.axis(key), strict=True)):
        lines.setdefault(", ".join(f"{name} = {texts[row]}" for name, texts in others.items()), []).append(point)
    if len(lines) > _MOST_LINES:
        return _scatter(columns, x, key)
    style = {"mode": "lines+markers"} if columns.is_numeric(x) else {"type": "bar"}
    traces = [
        dict(zip("xy", zip(*(sorted(points) if columns.is_numeric(x) else points), strict=True), strict=True))
        | {"name": figure_label(name), **style}
        for name, points in lines.items()
    ]
    return _plot(traces, columns.title(x), columns.title(key))


def conclude_sweep(
    scenario: Scenario,
    table: pd.DataFrame,
    summaries: Summaries,
    varied: list[str],
    shown: list[str],
    sensitivity: pd.DataFrame | None,
    folder: Path | None,
) -> Study:
    """Return a sweep's study. Its report plots the `shown` columns against the `varied` ones."""
    columns = Columns(table, summaries, (input_measure(scenario, name) for name in varied))
    status = [] if table["status"].eq("done").all() else ["status"]
    printed = columns.text_table("The cases", [*varied, *status, *shown[:3]], _MOST_PRINTED)
    if sensitivity is not None and len(sensitivity):
        rows = [
            [*(columns.measures[key].label for key in row[:2]), *map(cell, row[2:])]
            for row in sensitivity.head(_MOST_PRINTED).itertuples(index=False)
        ]
        printed = TextTable("Sensitivity", list(map(in_words, sensitivity)), rows)
    if folder:
        page = _page("Sweep of", scenario, columns, summaries, varied)
        _add_notices(page, summaries)
        for key in shown:
            if sensitivity is None:
                page.figure(columns.measures[key].label, _lines(columns, varied, key))
            else:
                _add_sensitivity(page, columns, sensitivity, key, varied if key == shown[0] else [])
        _add_cases(page, columns, [*varied, *shown])
        _finish(page, columns, folder)
    return Study(table, folder, sensitivity, units=columns.units(), _tables=[printed])


def _add_sensitivity(page: Page, columns: Columns, sensitivity: pd.DataFrame, key: str, against: list[str]) -> None:
    label = columns.measures[key].label
    if len(sensitivity) and len(ranked := sensitivity[sensitivity["figure"] == key]):
        names = [figure_label(columns.measures[name].label) for name in ranked["varied"]]
        indices = list(ranked.columns[2:])
        bars = [{"type": "bar", "name": in_words(each), "x": names, "y": ranked[each].tolist()} for each in indices]
        page.figure(f"Sensitivity of {continued(label)}", _plot(bars, "", in_words(" and ".join(indices))))
    for name in against:
        page.figure(f"{label} against {continued(columns.measures[name].label)}", _scatter(columns, name, key))


def optimum(columns: Columns, best: Mapping[str, Any], keys: Sequence[str]) -> list[Headline]:
    """Return these columns of the best case, each as label, value and unit."""
    scales = {key: columns.measures[key].scale(best[key]) for key in keys if best}
    return [(columns.measures[key].label, cell(best[key], scale), scale.unit) for key, scale in scales.items()]


def write_optimisation(
    study: Study, scenario: Scenario, columns: Columns, summaries: Summaries, varied: list[str], goal: str
) -> None:
    """Write an optimisation's report.html, with the best case, its constraints and the progress of the search."""
    assert study.folder is not None
    assert study.history is not None
    page = _page("Optimising", scenario, columns, summaries, varied)
    if study.best:
        label, scale = columns.measures[goal].label, columns.scale(goal)
        page.heading("The best case", "Run best.toml to see it in full.")
        place = int(
            (study.cases[varied] == pd.Series({name: study.best[name] for name in varied})).all(axis=1).argmax()
        )
        page.notices(notices(summary) if (summary := summaries[place]) else [])
        page.headlines(optimum(columns, study.best, [goal, *varied]))
        for title, header, rows in study._tables[1:]:
            page.table(header, rows, title)
        page.heading("The search")
        progress = scale.convert(study.history[goal].astype(float)).tolist() if len(study.history) else []
        trace = {"x": list(study.history.get("cases", [])), "y": progress, "mode": "lines+markers"}
        page.figure("The best so far", _plot([trace], "Cases run", columns.title(goal)))
        for name in varied:
            drawing = _scatter(columns, name, goal)
            star = {"x": [columns.scale(name).convert(study.best[name])], "y": [scale.convert(study.best[goal])]}
            drawing["data"][0]["name"] = "Cases, within the constraints or not"
            drawing["data"].append(star | {"name": "The best case", "mode": "markers", "marker": {"size": 13}})
            page.figure(f"{label} against {continued(columns.measures[name].label)}", drawing)
    _add_cases(page, columns, [*varied, *({goal} & set(study.cases))])
    _finish(page, columns, study.folder)


def side_by_side(columns: Columns) -> TextTable:
    """Return a comparison's results, with a row per figure and a column per case. Of two, it gives the change too."""
    table, rows = columns.table, []
    keys = [key for key in columns.units() if not key.startswith(("solver.", "extremes.")) and table[key].any()]
    first = figures_to_show(table)
    for key in sorted(keys, key=lambda key: (key not in first, key.startswith("energy_kwh.") and key not in first)):
        before, after = table[key].iloc[[0, -1]]
        is_known = before and pd.notna(before) and pd.notna(after) and key != "balance_error"
        change = f"{100 * (after - before) / abs(before):+.1f} %" if is_known and before != after else ""
        rows.append([columns.measures[key].label, *columns.texts(key), *[change] * (len(table) == 2)])
    return TextTable("All figures", ["Figure", *table["case"], *["Change"] * (len(table) == 2)], rows)


def write_comparison(study: Study, columns: Columns, summaries: Mapping[str, Any], unknown: list[str]) -> None:
    """Write a comparison's report.html. The inputs of the `unknown` cases could not be read."""
    assert study.folder is not None
    table, finished = study.cases, {name: summary for name, summary in summaries.items() if summary}
    page = Page("Comparison", ", ".join(summaries))
    page.notes((f"{case.case}: {case.error}" for case in table.itertuples() if case.case not in finished), "alarm")
    if len({(each["weather"]["checksum"], each["start_s"], each["stop_s"]) for each in finished.values()}) > 1:
        page.notes(["These runs differ in their weather or their span of time."], "warning")
    page.notes((f"{name} has no scenario.toml, so its inputs are not compared." for name in unknown), "warning")
    page.notices(Notice(level, f"{name}: {text}") for name in finished for level, text in notices(finished[name]))
    (title, header, rows), figures = study._tables
    if rows:
        page.table(header, rows[:_MOST_UNFOLDED], title)
    else:
        page.notes(["No input differs."])
    if rest := rows[_MOST_UNFOLDED:]:
        page.table(header, rest, f"{len(rest)} more inputs that differ", folded=True)
    shown = figures_to_show(table)
    for key in shown[:3]:
        bars = {"type": "bar", "x": columns.axis("case"), "y": columns.axis(key)}
        drawing = _plot([bars | {"text": list(map(figure_label, columns.texts(key)))}], "", columns.title(key))
        drawing["layout"] |= {"bargap": 0.5, "height": 280, "xaxis": {"type": "category"}}
        page.figure(columns.measures[key].label, drawing)
    if months := _monthly(finished, "heat" if "energy_kwh.heat" in shown else "electric"):
        page.figure("Monthly yield", months)
    page.table(figures.header, figures.rows, figures.title)
    _finish(page, columns, study.folder)


def _monthly(summaries: Mapping[str, Any], product: str) -> dict[str, Any] | None:
    years = {name: each["monthly_kwh"] for name, each in summaries.items() if 1 < len(each["monthly_kwh"]) <= 12}
    unit, size = energy_unit(max((month[product] for year in years.values() for month in year.values()), default=0))
    bars = [
        {"type": "bar", "name": figure_label(name), "x": month_names(year)}
        | {"y": [month[product] / size for month in year.values()]}
        for name, year in years.items()
    ]
    return _plot(bars, "", f"{PRODUCTS[product]}, {unit}") if bars else None
