"""`heliofmu run`."""

from typing import Annotated

import typer

from heliofmu.cli import display, options


def run(
    scenario: options.ScenarioName,
    weather: options.Weather = None,
    data: Annotated[
        str | None, typer.Option(metavar="LOG", help="A log that feeds the scenario's series. The run covers it.")
    ] = None,
    start: options.Start = None,
    stop: options.Stop = None,
    step: options.Step = None,
    assignments: options.Set = None,
    runtime: options.Runtime = None,
    master: options.Master = None,
    tolerance: Annotated[
        float | None, typer.Option(help="Relative error tolerance for adaptive steps, of at most --step.")
    ] = None,
    resume: options.Resume = None,
    save_snapshot: options.SaveSnapshot = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    no_report: options.NoReport = False,
    parquet: Annotated[bool, typer.Option("--parquet", help="Keep the time series as Parquet, not CSV.")] = False,
    as_json: options.Json = False,
) -> None:
    """Simulate a plant, and write its time series, summary, scenario and report."""
    from heliofmu.checks.design import check_design
    from heliofmu.fmus.build import choose_runtime
    from heliofmu.orchestrator.loop import loop_recipe
    from heliofmu.report.reporting import run_and_report
    from heliofmu.results.folder import unused_folder
    from heliofmu.simulation.assembly import build_fmus
    from heliofmu.simulation.resuming import between_snapshots
    from heliofmu.simulation.stepping import Simulation
    from heliofmu.support.compile.machine_code import preparing

    with display.quiet_stdout():
        # On a first run, the master is compiled while the scenario is read and its FMUs are built.
        with preparing([loop_recipe()]):
            chosen = options.open_scenario(
                scenario, assignments, weather, start=start, stop=stop, step=step, runtime=runtime, master=master,
                tolerance=tolerance, data=data,
            )  # fmt: skip
            for warning in (forewarned := check_design(chosen)):
                display.warn(warning)
            build_fmus(chosen.parts, choose_runtime(chosen.experiment.runtime)[0], display.announce_compiling)
        with Simulation(chosen) as simulation:
            folder = out or unused_folder(chosen.name)
            with (
                display.keeping(folder),
                between_snapshots(simulation, resume, save_snapshot, overwrite),
                display.progress_bar(chosen.name) as progress,
            ):
                result = run_and_report(
                    simulation, folder, report=not no_report, overwrite=overwrite, progress=progress, parquet=parquet
                )
    display.print_result(result.summary, folder, as_json, forewarned)
