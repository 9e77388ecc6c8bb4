"""Taking a snapshot of a simulation, and returning a simulation to one."""

from heliofmu.fmus.interface import layout_tag
from heliofmu.fmus.layouts import as_released, released_model, released_names
from heliofmu.fmus.saved_states import build_record, read_state, tag_of, write_state
from heliofmu.models.subsystem import Subsystem
from heliofmu.orchestrator.description import Description
from heliofmu.simulation.stepping import Simulation
from heliofmu.snapshot import SavedFmu, SavedModel, Snapshot
from heliofmu.support.errors import InputError

_OTHER_SUBSYSTEMS = "The snapshot is of a plant with other subsystems"


def take_snapshot(simulation: Simulation) -> Snapshot:
    """The whole state: subsystem classes by variable name, and FMUs from files as they serialise themselves."""
    master = simulation.master
    subsystems: dict[str, SavedModel | SavedFmu] = {}
    for name, state in master.save_instances().items():
        if model := simulation.parts[name].model:
            subsystems[name] = SavedModel(model.__name__, read_state(model, state))
        else:
            description = master.instances[name].description
            subsystems[name] = SavedFmu(state, description.identifier, description.guid)
    connections = {each.target: each.source for each in simulation.scenario.connections}
    return Snapshot(master.time, subsystems, connections, master.progress(), simulation.overrides.state())


def restore_snapshot(simulation: Simulation, snapshot: Snapshot) -> None:
    """Return to a snapshot. One that does not fit is refused with every difference, before anything changes."""
    saved, parts = snapshot._subsystems, simulation.parts
    known = simulation.scenario.parts  # a client may take over from one that was saved
    problems = [f'{_OTHER_SUBSYSTEMS}: this plant has no "{name}".' for name in saved if name not in known]
    problems += [f'{_OTHER_SUBSYSTEMS}: it has no "{name}".' for name in parts if name not in saved]
    states = {}
    for name in (name for name in parts if name in saved):
        try:
            states[name] = _instance_state(simulation, name, saved[name], snapshot.time)
        except InputError as error:
            problems += error.problems
    if problems := problems or _rewired_inputs(simulation, snapshot):
        raise InputError(*problems)
    simulation.master.restore(states, snapshot._progress)
    simulation.overrides.restore(snapshot._events)


def _rewired_inputs(simulation: Simulation, snapshot: Snapshot) -> list[str]:
    """A plant may have gained or lost connections, but one that feeds an input from elsewhere is another plant."""
    return [
        f"The snapshot is of a plant with other connections: {each.target} came from {source}, not {each.source}."
        for each in simulation.scenario.connections
        if (source := snapshot._connections.get(each.target, each.source)) != each.source
    ]


def _instance_state(simulation: Simulation, name: str, saved: SavedModel | SavedFmu, time: float) -> bytes:
    """The serialised state that puts today's instance where the saved one was."""
    part = simulation.parts[name]
    if part.model is None:
        return _fmu_state(name, simulation.master.instances[name].description, saved)
    if isinstance(saved, SavedModel) and saved.model != part.model.__name__:
        raise _other_model(name, saved.model, part.model.__name__)
    layout = part.model if isinstance(saved, SavedModel) else _layout_of(name, part.model, saved)
    try:
        values = saved.variables if isinstance(saved, SavedModel) else read_state(layout, saved.state)
        record = build_record(part.model, values, part.values, time)
        return write_state(part.model, record, simulation.master.settings.start, time)
    except InputError as error:
        raise InputError(*(f"The snapshot does not fit {name}: {problem}" for problem in error.problems)) from None


def _fmu_state(name: str, description: Description, saved: SavedModel | SavedFmu) -> bytes:
    if isinstance(saved, SavedModel):
        raise _other_model(name, saved.model, f"the FMU {description.identifier}")
    if saved.identifier not in (None, description.identifier):
        raise _other_model(name, f"the FMU {saved.identifier}", description.identifier)
    # Our own FMUs check the states that they are given. Others may crash on another build's.
    if saved.guid not in (None, description.guid) and not description.is_own:
        raise _other_model(name, f"{saved.identifier} with the GUID {saved.guid}", description.guid)
    return saved.state


def _layout_of(name: str, model: type[Subsystem], saved: SavedFmu) -> type[Subsystem]:
    """The layout in which a raw state of this model was written."""
    tag = tag_of(saved.state)
    for layout in (model, as_released(model)):
        if layout_tag(layout) == tag:
            return layout
    others = (each for each in released_names() if layout_tag(released_model(each)) == tag)
    if other := next(others, saved.identifier and f"the FMU {saved.identifier}"):
        raise _other_model(name, other, model.__name__)
    raise InputError(
        f"{_OTHER_SUBSYSTEMS}: {name} was not a {model.__name__}, or that class had other variables. A snapshot of "
        "format 1 does not name its variables: restore it with the class as it was, and save it again."
    )


def _other_model(name: str, then: str, now: str) -> InputError:
    return InputError(f"{_OTHER_SUBSYSTEMS}: {name} was {then}, and here it is {now}.")
