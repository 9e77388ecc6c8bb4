"""`heliofmu size`."""

from typing import Annotated, Any

import typer

from heliofmu.cli import display, options
from heliofmu.results.headlines import figure


def size(
    scenario: options.ScenarioName,
    weather: options.Weather = None,
    assignments: options.Set = None,
    target: Annotated[
        float | None, typer.Option(help="The design goal, where the plant has one: a thermocline's efficiency.")
    ] = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Give first sizes for a plant's parts. Any drawings go into report.html."""
    from heliofmu import sizing
    from heliofmu.results.folder import REPORT, claim, unused_folder

    with display.quiet_stdout():
        chosen = options.open_scenario(scenario, assignments, weather)
        result = sizing.size(chosen, target)
    tables = {name: value for name, value in result.values.items() if isinstance(value, list) and value}
    single = [(name, _text(value)) for name, value in result.values.items() if name not in tables]
    if as_json:
        display.print_json(result.values)
    else:
        display.print_table(single, right=[1])
        for rows in tables.values():
            print()
            display.print_table(([*map(_text, row.values())] for row in rows), list(rows[0]), range(1, len(rows[0])))
        print("", *result.notes, sep="\n")
    if out or (result.figures and not as_json):
        from heliofmu.results.page import Page

        folder = out or unused_folder(f"{chosen.name}-size")
        claim(folder, [REPORT], overwrite)
        page = Page(f"Sizing {chosen.name}", chosen.description)
        page.headlines([(name, text, "") for name, text in single])
        for rows in tables.values():
            page.table(list(rows[0]), [[*map(_text, row.values())] for row in rows])
        for title, drawing in result.figures.items():
            page.figure(title, drawing)
        page.notes(result.notes)
        page.write(folder / REPORT)
        if not as_json:
            print(f"Open {folder / REPORT}")


def _text(value: Any) -> str:
    return figure(value) if value is None or isinstance(value, float) else str(value)
