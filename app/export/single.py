"""Exporting a plant as one FMU, holding its subsystems and the compiled master. See `fmus/c/plant.h`."""

import contextlib
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

from heliofmu.export.plant_table import plant_table
from heliofmu.export.preparation import Preparation
from heliofmu.export.single_variables import SingleVariables
from heliofmu.export.terminals import plant_ports, terminal_files
from heliofmu.fmus.description import Heading
from heliofmu.fmus.native.native_fmu import Engine, native_contents, wrap
from heliofmu.fmus.native.toolchain import Library, why_no_compiler
from heliofmu.orchestrator.archives import open_archive
from heliofmu.orchestrator.description import Description, read_description
from heliofmu.orchestrator.loop import loop_recipe
from heliofmu.orchestrator.turns import limit_warnings
from heliofmu.orchestrator.wiring import Wiring
from heliofmu.simulation.assembly import settings_of
from heliofmu.support import cache
from heliofmu.support.archive import pack
from heliofmu.support.compile import machine_code
from heliofmu.support.errors import InputError

ENGINE = ("operating_system.c", "inner_fmu.c", "subsystem_calls.c", "plant.c")


def single_fmu(preparation: Preparation) -> bytes:
    """Return the archive of the whole plant as one FMU."""
    if reason := why_no_compiler():
        raise InputError(f"A single FMU has a master in C and machine code, but {reason}")
    description, library, resources = single_contents(preparation)
    if preparation.request.fmi == 3:
        resources |= terminal_files(plant_ports(preparation.scenario), description)
    return pack(wrap(description, library, preparation.request.platforms) | resources)


def single_contents(preparation: Preparation) -> tuple[ElementTree.Element, Library, dict[str, bytes]]:
    """Return the single FMU's model description, the inputs to its shared library, and its resources by name."""
    preparation.compile(also=[loop_recipe()])
    fmus = {
        name: preparation.build(part.model, {}) if part.model else Path(str(part.fmu))
        for name, part in preparation.parts.items()
    }
    descriptions = {name: _part_description(name, fmu) for name, fmu in fmus.items()}
    settings = settings_of(preparation.scenario, preparation.timeline.start)
    interface = SingleVariables(preparation, descriptions, settings)
    preparation.notes += _master_notes(interface.wiring, descriptions)
    table = plant_table(preparation, interface, descriptions)

    resources = {"resources/plan.bin": interface.wiring.block.tobytes()}
    for name, fmu in fmus.items():
        with open_archive(fmu) as archive:
            files = (entry.filename for entry in archive.infolist() if not entry.is_dir())
            resources |= {f"resources/parts/{name}/{file}": archive.read(file) for file in files}

    flags = [_capabilities(resources[f"resources/parts/{name}/modelDescription.xml"]) for name in fmus]
    heading = Heading(
        preparation.scenario.name,
        preparation.scenario.description,
        content=cache.digest(table, loop_recipe().source, *resources.values()),
        tool="parts that need their own tools" if any("needsExecutionTool" in each for each in flags) else None,
        saves_state=all(each.rolls_back and each.serialises for each in descriptions.values()),
        once_per_process=any("canBeInstantiatedOnlyOncePerProcess" in each for each in flags),
        experiment=(preparation.timeline.start, preparation.timeline.stop, preparation.scenario.experiment.step),
        units={name: unit.attributes for each in descriptions.values() for name, unit in each.units.items()},
    )
    record = interface.fresh_record()
    engine = Engine(Library(ENGINE, table, (machine_code.bitcode(loop_recipe()),)), record, len(record))
    return *native_contents(heading, interface.scalars, {}, engine, preparation.request.fmi), resources


def _capabilities(description: bytes) -> set[str]:
    slave = ElementTree.fromstring(description).findall("CoSimulation")[0]
    return {flag for flag, value in slave.items() if value in ("true", "1")}


def _part_description(name: str, fmu: Path) -> Description:
    """Return the description of a part, or raise InputError if the master in C cannot run it."""
    description, fault = read_description(fmu), None
    if description.version == 2 and description.is_model_exchange:
        with contextlib.suppress(InputError):
            description = read_description(fmu, "co-simulation")
    if description.version != 2 or description.is_model_exchange:
        fault = "is not an FMI 2 co-simulation FMU, as a part of a single FMU must be"
    elif description.is_stock_pythonfmu:
        fault = "is a stock pythonfmu FMU, which only Python can load"
    elif not description.varies_step:
        fault = "cannot vary its step, as a part of a single FMU must"
    if fault:
        raise InputError(f"{name} {fault}. Leave it out with --external {name}, or export the plant as an SSP.")
    return description


def _master_notes(wiring: Wiring, descriptions: Mapping[str, Description]) -> list[str]:
    return limit_warnings(descriptions, wiring.settings) + [
        f"{name} cannot roll back and lies in a loop, so the master inside steps it once in each step, and shortens "
        "the step to keep the coupling error small. `heliofmu run` reports that error."
        for name, turn in wiring.turns.items()
        if turn.in_loop
    ]
