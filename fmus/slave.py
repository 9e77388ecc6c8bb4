"""The pythonfmu slave that runs any subsystem.

pythonfmu's binary frees objects twice after an exception, so none may leave a method once the
instance exists. A failure is logged as an error, and the next step is refused. `Slave.terminate` is the one exception.
"""

import contextlib
import ctypes
import json
import logging
import math
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from pythonfmu import Fmi2Slave
from pythonfmu.enums import Fmi2Status

from heliofmu.fmus.compiled_calls import compiled_calls
from heliofmu.fmus.engines import address_of, methods
from heliofmu.fmus.interface import first_slot, layout_tag, saved_bytes, scalars, start_record
from heliofmu.fmus.layouts import declaration, declared_model
from heliofmu.fmus.manifest import MANIFEST, exported_layout, installed_model, installed_slots
from heliofmu.fmus.saved_states import (
    STARTING,
    STEPPING,
    TERMINATED,
    LiveState,
    State,
    build_record,
    deserialise,
    read_record,
)
from heliofmu.models.subsystem import SLOT_BYTES, Subsystem
from heliofmu.models.variables import Role
from heliofmu.support import cache
from heliofmu.support.errors import InputError

_ACCESSORS = [f"{verb}_{kind}" for verb in ("get", "set") for kind in ("real", "integer", "boolean")]

_TIME_REFERENCE = 0x7FFFFFFF
"""The value reference under which the loader asks for the last successful time."""

_logger = logging.getLogger("heliofmu")


class Slave(Fmi2Slave):  # type: ignore[misc]
    """FMI 2.0 co-simulation slave for the subsystem that the FMU's manifest names. Slots are value references."""

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        resources = Path(self.resources)
        _undo_pythonfmu_side_effects(resources)
        self._unheard = _is_unheard(resources)
        try:
            manifest = json.loads((resources / MANIFEST).read_bytes())
            model = installed_model(manifest, resources)
            self._exported = exported_layout(manifest, model)
            slots = None if self._exported is model else installed_slots(manifest, self._exported, model)
            self._tag = layout_tag(model).encode()
            if slots is not None:
                # The manifest does not describe this layout, so a saved state must, for when the model grows again.
                listed = ",".join(f"{name}={declaration(variable)}" for name, variable in model.variables.items())
                self._tag += f",{listed}".encode()
            self._fresh = start_record(model, manifest["starts"])
            self._state = LiveState(self._tag, self._fresh, saved_bytes(model))
            self._initialize, self._step = methods(model, self._state.record)
            self._compiled = compiled_calls(self, model, self._state) if model.compiled and slots is None else {}
        except Exception as error:
            self._print_if_unheard(str(error))
            # This is the only place where raising is safe. It makes fmi2Instantiate return null.
            raise RuntimeError(_as_format(str(error))) from None
        self._model, self._starts = model, manifest["starts"]
        self._address, self._times = address_of(self._state.record), self._state.times
        self._reals, self._integers = self._state.record.cast("d"), self._state.record.cast("q")
        self._scalars = {scalar.slot: scalar for scalar in scalars(model).values()}
        self._inlets: dict[type, set[int]] = {
            kind: {
                slot
                for slot, scalar in self._scalars.items()
                if scalar.variable.role is Role.INLET and scalar.variable.kind is kind
            }
            for kind in (float, int, bool)
        }
        self._failure = ""
        self._enter(STARTING)
        if slots is not None:
            # On this instance alone, so that an FMU whose model has not changed pays nothing.
            for name in _ACCESSORS:
                setattr(self, name, _renumbered(getattr(self, name), slots, len(self._reals)))

    def setup_experiment(self, start_time: float, stop_time: float | None, tolerance: float | None) -> None:
        """Store the start and stop times (s). The tolerance is not used."""
        self._times.start = self._times.reached = start_time
        self._state.stop.value = math.inf if stop_time is None else stop_time

    def exit_initialization_mode(self) -> None:
        """Initialise the subsystem from its present parameters and inputs."""
        if failure := self._start_afresh():
            self._fail(failure.decode())
        self._enter(STEPPING)

    def do_step(self, current_time: float, step_size: float) -> bool:
        """Advance from `current_time` by `step_size` (s). Returns whether the step succeeded."""
        if refusal := self._refuse_step(current_time, step_size):
            return self._fail(refusal)
        if step_size > 0.0:
            if failure := self._step(self._address, current_time, step_size):
                return self.fail_step(failure)
            self._times.reached = current_time + step_size
        return True

    def fail_step(self, failure: bytes) -> bool:
        """Log the message with which the subsystem's step has failed. Returns False."""
        return self._fail(failure.decode())

    def terminate(self) -> None:
        """End the simulation. If the host has been told nothing of a failure, raise it now.

        pythonfmu passes a failed step off as a wish to stop, so the host would take a short result for a whole one.
        """
        self._enter(TERMINATED)
        if self._failure and self._unheard:
            for released_twice in (type(self), self, self.log_queue):
                ctypes.pythonapi.Py_IncRef(ctypes.py_object(released_twice))
            raise RuntimeError(_as_format(self._failure))

    def get_real(self, slots: list[int]) -> list[float]:
        """Return the Real variables with these value references."""
        return [self._times.reached] if slots == [_TIME_REFERENCE] else self._get(self._reals, slots, math.nan)

    def get_integer(self, slots: list[int]) -> list[int]:
        """Return the Integer or Boolean variables with these value references."""
        return self._get(self._integers, slots, 0)

    get_boolean = get_integer

    def get_string(self, slots: list[int]) -> list[str]:
        """Log an error if any String is requested, since subsystems have none."""
        if slots:
            self._fail("this FMU has no String variables")
        return [""] * len(slots)

    def set_real(self, slots: list[int], values: list[float]) -> None:
        """Set Real inputs or parameters by value reference."""
        self._set(float, self._reals, slots, values)

    def set_integer(self, slots: list[int], values: list[int]) -> None:
        """Set Integer inputs or parameters by value reference."""
        self._set(int, self._integers, slots, values)

    def set_boolean(self, slots: list[int], values: list[bool]) -> None:
        """Set Boolean inputs or parameters by value reference."""
        self._set(bool, self._integers, slots, values)

    def set_string(self, slots: list[int], values: list[str]) -> None:
        """Log an error if any String is set, since subsystems have none."""
        self.get_string(slots)

    def _enter(self, mode: int) -> None:
        """Change the mode. While the instance steps without a failure, compiled calls stand in for its methods."""
        self._mode = mode
        self._state.mark(mode)
        for name, call in self._compiled.items():
            if mode == STEPPING and not self._failure:
                setattr(self, name, call)
            else:
                self.__dict__.pop(name, None)

    def _get_fmu_state(self) -> bytes:
        return self._state.serialised.tobytes()

    def _set_fmu_state(self, state: bytes) -> None:
        self._restore(deserialise(state))

    def _restore(self, state: State) -> None:
        tag, mode, start_time, reached, record = state
        if tag == self._tag and len(record) == saved_bytes(self._model):
            self._state.record[: len(record)], self._times.reached, self._failure = record, reached, ""
            self._enter(mode)
            if not math.isnan(start_time):
                self._times.start = start_time
        elif layout := self._earlier_layout(tag):
            self._set_earlier_state(layout, state)
        else:
            self._fail("the state is damaged, or belongs to another FMU")

    def _earlier_layout(self, tag: bytes) -> type[Subsystem] | None:
        """The layout of a state that this FMU saved under another installation, or None if it did not."""
        try:
            digest, *listed = tag.decode().split(",")
            declarations = dict(each.split("=") for each in listed)
            layout = declared_model(self._model.__name__, declarations) if listed else self._exported
        except Exception:  # a damaged state can hold anything
            return None
        return layout if layout_tag(layout) == digest else None

    def _set_earlier_state(self, layout: type[Subsystem], state: State) -> None:
        _, mode, start_time, reached, record = state
        try:
            values = read_record(layout, record)
            record = build_record(self._model, values, self._starts, None if mode == STARTING else self._times.start)
        except InputError as error:
            self._fail(f"the state is damaged, or belongs to another FMU: {error}")
        else:
            self._restore((self._tag, mode, start_time, reached, record))

    _fmu_state_to_bytes = _fmu_state_from_bytes = staticmethod(bytes)

    def _get(self, memory: Any, slots: Sequence[int], unknown: float) -> list[Any]:
        if self._mode == STARTING:
            self._start_afresh()
        if all(0 <= slot < len(memory) for slot in slots):
            return [memory[slot] for slot in slots]
        self._fail(f"unknown value reference among {slots}")
        return [unknown] * len(slots)

    def _set(self, kind: type, memory: Any, slots: Sequence[int], values: Sequence[float]) -> None:
        if self._mode == TERMINATED:
            self._fail("a variable was set after termination")
            return
        for slot, value in zip(slots, values, strict=True):
            if slot not in self._inlets[kind] and (refusal := self._refuse_value(kind, slot, value)):
                self._fail(refusal)
            else:
                memory[slot] = value

    def _refuse_value(self, kind: type, slot: int, value: float) -> str | None:
        scalar = self._scalars.get(slot)
        if scalar is None or scalar.variable.kind is not kind:
            return f"no variable of this type has the value reference {slot}"
        if scalar.variable.role is Role.OUTLET:
            return f'"{scalar.name}" is an output, and cannot be set'
        if self._mode != STARTING and not scalar.tunable:
            return f'"{scalar.name}" is fixed once the simulation has started'
        if not scalar.variable.admits(value):
            return f"{scalar.refusal()}, not {value:g}"
        return None

    def _start_afresh(self) -> bytes | None:
        """Initialise from the present parameters and inputs. A master may ask for this many times."""
        for name, variable in self._model.variables.items():
            if variable.role in (Role.OUTLET, Role.STATE):
                first = first_slot(self._model, name) * SLOT_BYTES
                part = slice(first, first + math.prod(variable.shape) * SLOT_BYTES)
                self._state.record[part] = self._fresh[part]
        return self._initialize(self._address, self._times.start, 0.0)

    def _refuse_step(self, t: float, dt: float) -> str | None:
        if self._failure:
            return "fmi2DoStep was called after an error; reset the FMU or restore a state"
        if self._mode != STEPPING:
            moment = "before initialisation ended" if self._mode == STARTING else "after termination"
            return f"fmi2DoStep was called {moment}"
        if not math.isfinite(t) or abs(t - self._times.reached) > _rounding(t):
            return f"a step must start where the last one ended, at t = {self._times.reached:.10g} s and not {t:.10g} s"
        if not 0.0 <= dt < math.inf:
            return f"the step size must be positive and finite, not {dt:g}"
        if dt and t + dt > self._state.stop.value + _rounding(t + dt):
            return f"a step to t = {t + dt:.10g} s would pass the stop time, {self._state.stop.value:.10g} s"
        return None

    def _fail(self, message: str) -> bool:
        if not self._failure:
            self._print_if_unheard(message)
            self._failure = message
            self._enter(self._mode)
        self.log(_as_format(message), Fmi2Status.error)
        return False

    def _print_if_unheard(self, message: str) -> None:
        if self._unheard:
            _logger.error("%s: %s", self.instance_name, message)


def _rounding(t: float) -> float:
    """How far apart two times near `t` may be and still count as the same (s), as in `c/lifecycle.c`."""
    return 2e-6 + 1e-9 * abs(t)


def _is_unheard(resources: Path) -> bool:
    """Whether errors may go unseen: pythonfmu drops them unless logging is on, as our loader and master see to."""
    behind_loader = sys.platform == "linux" and (resources / "loader.txt").exists()
    return not (behind_loader or resources.resolve().is_relative_to(cache.scratch().resolve()))


def _as_format(message: str) -> str:
    """Escape a message, since pythonfmu hands it to the host's logger as a printf format."""
    return message.replace("%", "%%")


def _renumbered(accessor: Callable[..., Any], slots: dict[int, int], beyond: int) -> Callable[..., Any]:
    """Wrap a getter or setter to take the FMU's value references. Unknown ones map to `beyond`."""
    return lambda references, *values: accessor([slots.get(each, max(each, beyond)) for each in references], *values)


def _undo_pythonfmu_side_effects(resources: Path) -> None:
    # Each instantiation puts the resources folder on the path, for good.
    for entry in [entry for entry in sys.path if isinstance(entry, str) and Path(entry) == resources]:
        with contextlib.suppress(ValueError):  # another thread was quicker
            sys.path.remove(entry)
    sys.path_importer_cache.pop(str(resources), None)
    # Its binary frees its interpreter handle twice at exit, unless that is dropped beforehand.
    # Under a Python host, which has a command line, the handle owns nothing.
    if sys.platform == "linux" and sys.orig_argv:
        for binary in resources.parent.glob("binaries/linux64/*.so"):
            with contextlib.suppress(OSError, AttributeError):
                library = ctypes.CDLL(str(binary), mode=os.RTLD_NOLOAD)
                process = ctypes.CDLL(None)
                try:
                    library.finalizePythonInterpreter()
                finally:
                    process.dlclose(ctypes.c_void_p(library._handle))
