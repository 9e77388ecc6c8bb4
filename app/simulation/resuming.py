"""Beginning a run from a snapshot file, and ending it in one."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from heliofmu.models.variables import Role
from heliofmu.simulation.stepping import Simulation
from heliofmu.support.errors import InputError, SimulationError


@contextlib.contextmanager
def between_snapshots(
    simulation: Simulation, resume: Path | None, save: Path | None, overwrite: bool
) -> Iterator[None]:
    """Context that starts from the snapshot `resume`, and writes one to `save` at its end or at Ctrl-C."""
    if save is not None:
        if save.is_dir() or (save.exists() and not overwrite):
            raise InputError(f"{save} exists. Choose another name for the snapshot, or pass --overwrite.")
        from heliofmu.simulation.restoring import take_snapshot

        take_snapshot(simulation)  # an FMU that cannot save its state is found before the run
    if resume is not None:
        _resume(simulation, resume)
    try:
        yield
    except KeyboardInterrupt:
        _save(simulation, save)
        raise
    _save(simulation, save)


def _resume(simulation: Simulation, path: Path) -> None:
    from heliofmu.simulation.restoring import restore_snapshot
    from heliofmu.snapshot import read_snapshot

    snapshot, timeline = read_snapshot(path), simulation.timeline
    if not timeline.start <= snapshot.time < timeline.stop:
        raise InputError(
            f"{path} is of t = {snapshot.time:.10g} s, outside this run from {timeline.start:.10g} to "
            f"{timeline.stop:.10g} s. Give --start and --stop on either side of it."
        )
    timed = {name for event in simulation.scenario.events for name in event.values}
    own = {
        (part.name, key): simulation.get(f"{part.name}.{key}")
        for part in simulation.parts.values()
        for key in part.values
        if part.scalars[key].role is Role.PARAMETER and f"{part.name}.{key}" not in timed
    }
    restore_snapshot(simulation, snapshot)
    origins, kept = simulation.scenario.layers.origins, []
    for (instance, key), value in own.items():
        if simulation.get(name := f"{instance}.{key}") == value:
            continue
        if (instance, key) in origins and origins[instance, key].name == "--set":
            simulation.set(name, value)
        else:
            kept.append(name.partition("[")[0])
    if kept:
        listed = ", ".join(dict.fromkeys(kept))
        simulation.notes.append(f"These parameters have the snapshot's values, and not the scenario's: {listed}.")


def _save(simulation: Simulation, path: Path | None) -> None:
    if path is not None:
        from heliofmu.simulation.restoring import take_snapshot

        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            take_snapshot(simulation).save(path)
        except OSError as error:
            raise SimulationError(f"The snapshot could not be written to {path}: {error.strerror}.") from None
