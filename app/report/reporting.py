"""A run that ends with its report, even if it fails on the way."""

import contextlib
from collections.abc import Callable
from pathlib import Path

from heliofmu.results.folder import PARQUET, TIMESERIES, require_parquet
from heliofmu.results.result import Result
from heliofmu.results.running import run
from heliofmu.simulation.stepping import Simulation
from heliofmu.support.errors import SimulationError


def run_and_report(
    simulation: Simulation,
    out: Path | None,
    *,
    report: bool,
    overwrite: bool,
    progress: Callable[[float], None] | None,
    parquet: bool = False,
) -> Result:
    """Step to the end as `results.running.run` does, and with `report` write report.html into `out` too.

    With `parquet`, a finished run's time series is kept in that format. One that stops early keeps its CSV file.
    """
    if parquet and out:
        require_parquet()
    if report and out:
        from heliofmu.report.run_report import check_panels

        check_panels(simulation.scenario)
    try:
        result = run(simulation, out, overwrite=overwrite, progress=progress)
    except SimulationError as error:
        if error.result and report:
            with contextlib.suppress(SimulationError):
                add_report(error.result, simulation)
        raise
    if report:
        add_report(result, simulation)
    if parquet and out:
        try:
            result.to_parquet(out / PARQUET)
            (out / TIMESERIES).unlink()
        except OSError as error:
            raise SimulationError(f"{out / PARQUET} could not be written: {error.strerror}.") from None
    return result


def add_report(result: Result, simulation: Simulation) -> None:
    """Write report.html, if the result has a folder."""
    if result.folder is not None:
        from heliofmu.report.run_report import write_report

        try:
            write_report(result, simulation.scenario, simulation.timeline.weather)
        except OSError as error:
            raise SimulationError(f"The report could not be written to {result.folder}: {error.strerror}.") from None
