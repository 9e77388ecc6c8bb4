"""Preparation common to both kinds of export: checking the request, choosing the runtime, building FMUs."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from heliofmu.fmus.build import Runtime, build_fmu, choose_runtime, compile_models, fastest_runtime
from heliofmu.fmus.description import DEFAULT_STEP
from heliofmu.fmus.interface import Value
from heliofmu.fmus.loader import Installation, this_installation, why_no_loader
from heliofmu.fmus.native.native_fmu import FMI_FUNCTIONS
from heliofmu.fmus.native.platforms import folders
from heliofmu.fmus.native.toolchain import why_no_compiler
from heliofmu.models import Subsystem
from heliofmu.models.constants import DAY
from heliofmu.orchestrator.archives import open_archive
from heliofmu.scenarios.scenario import Scenario
from heliofmu.scenarios.subsystems import Part
from heliofmu.simulation.assembly import lay_out_time
from heliofmu.simulation.forecasting import add_forecasts
from heliofmu.support.compile.machine_code import Recipe
from heliofmu.support.errors import InputError

_REPEATED_FOR = 366 * DAY
"""Time span (s) exported for repeating weather and series, unless the scenario runs longer."""

_OVERRUN = 3600.0
"""Time (s) for which the last weather value is held, since hosts often step once past their stop time."""


@dataclass(frozen=True)
class Request:
    """The options of `heliofmu export`."""

    single: bool = False
    external: tuple[str, ...] = ()
    weather_inputs: bool = False
    platforms: tuple[str, ...] = ()
    fmi: int = 2

    @property
    def needs_native(self) -> str | None:
        """The option that rules out Python FMUs, if any. The parts inside a single FMU are always of FMI 2."""
        return "--platform" if self.platforms else "--fmi 3" if self.fmi == 3 and not self.single else None


class Preparation:
    """A checked export request, with its runtime, timeline and subsystems. `notes` collects warnings."""

    def __init__(self, scenario: Scenario, request: Request, announce: Callable[[int], None] | None) -> None:
        self.scenario, self.request, self._announce = scenario, request, announce
        self.notes: list[str] = []
        self._check()
        self.parts = scenario.parts.without(request.external)
        self.runtime = self._choose_runtime()
        for part in self.parts.values():
            self._check_part(part)
        timeline = lay_out_time(scenario, _REPEATED_FOR)
        end = min(timeline.weather.duration, max(timeline.stop, _REPEATED_FOR))
        foresight = add_forecasts(
            scenario, timeline, end, self.runtime, external=request.external, knows_weather=not request.weather_inputs
        )
        self.scenario, self.timeline, self.end = foresight.scenario, foresight.timeline, end + _OVERRUN
        self.parts = self.scenario.parts.without(request.external)
        self.notes += foresight.warnings

    def _check(self) -> None:
        request = self.request
        folders(request.platforms)
        if request.fmi not in FMI_FUNCTIONS:
            raise InputError(f"The version of FMI must be 2 or 3, not {request.fmi!r}.")
        if not request.single and (request.external or request.weather_inputs):
            raise InputError("--external and --weather-inputs need --single. Separate FMUs have those inputs already.")
        if any(fault.kind != "cloud" for fault in self.scenario.faults):
            raise InputError("Of the faults in [[events]], only clouds can be exported. Remove the others.")

    def _choose_runtime(self) -> Runtime:
        request, requested = self.request, self.scenario.experiment.runtime
        self._insists = "runtime" in self.scenario.layers.section("experiment")
        if not self._insists:
            requested = "native" if request.single or request.needs_native else fastest_runtime()
        if request.needs_native and requested == "python":
            raise InputError(
                f"{request.needs_native} needs the native runtime: a Python FMU has only the binaries of pythonfmu, "
                "which are for FMI 2. Add --runtime native."
            )
        runtime, note = choose_runtime(requested)
        self.notes += filter(None, [note])
        return runtime

    def _check_part(self, part: Part) -> None:
        if part.fmu:
            with open_archive(part.fmu) as archive:
                present = {name.split("/")[1] for name in archive.namelist() if name.startswith("binaries/")}
            if missing := [name for name in self.request.platforms if name not in present]:
                raise InputError(f"{part.name}: {part.fmu.name} has no binary for {', '.join(missing)}.")
        elif self.runtime == "native" and part.model and not part.model.compiled:
            if self._insists or self.request.needs_native:
                raise InputError(
                    f"{part.name}: {part.model.__name__} is plain Python (compiled = False), so it cannot be a "
                    "native FMU. Use the python runtime, or keep its methods to the compiled subset."
                )
            self.notes.append(f"{part.name} is plain Python, so the FMU needs this installation of heliofmu.")

    def compile(self, others: Iterable[type[Subsystem]] = (), also: Iterable[Recipe] = ()) -> None:
        """Compile the plant's models, the models in `others` and the recipes in `also`, in parallel."""
        compile_models([*others, *(part.model for part in self.parts.values() if part.model)], also, self._announce)

    def build(self, model: type[Subsystem], starts: Mapping[str, Value], step: float = DEFAULT_STEP) -> Path:
        """Build one model's FMI 2 FMU with the start values `starts` and the default `step` (s). Returns its path."""
        if self.runtime == "native" and model.compiled:
            return build_fmu(model, "native", starts, platforms=self.request.platforms, step=step)
        return build_fmu(model, "python", starts, python=self._python())

    def _python(self) -> Installation | None:
        python = this_installation()
        reason = why_no_loader() or (None if python.library else "this Python has no shared library")
        if reason:
            self.notes.append(f"These Python FMUs are for Python hosts such as FMPy, since {reason}")
        if not self._insists and (no_compiler := why_no_compiler()):
            self.notes.append(f"Native FMUs would load in any tool, but {no_compiler}")
        return None if why_no_loader() else python
