"""One running FMU. FMPy loads it; the compiled loop steps it through the addresses given here."""

import contextlib
import ctypes
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from heliofmu.orchestrator.bridge import Bridge, Texts
from heliofmu.orchestrator.description import Description, read_description
from heliofmu.orchestrator.fmpy_calls import fmpy_calls
from heliofmu.orchestrator.loading import load_library, release
from heliofmu.orchestrator.messages import FATAL, Messages
from heliofmu.orchestrator.model_exchange import Integrator, SolverError
from heliofmu.orchestrator.system import Settings
from heliofmu.orchestrator.variables import Value
from heliofmu.support.errors import InputError, SimulationError


class Instance:
    """An FMU unpacked into a private folder, loaded and instantiated under `name`."""

    def __init__(self, name: str, path: Path, description: Description | None = None) -> None:
        """A `description` of the FMU may choose another interface than the default."""
        self.name = name
        self.description = description or read_description(path)
        self.dead = False
        """After fmi2Fatal nothing may be called, not even to free it."""
        self.messages = Messages(formatted=not self.description.is_stock_pythonfmu)
        self._library = load_library(path, self.description)
        self._binding, self._loaded = self._library.binding, True
        try:
            self._instantiate(path)
        except BaseException:
            self.close()
            raise
        self._model: Any = Integrator(self._binding) if self.description.is_model_exchange else self._binding
        self._bridge = Bridge(self._model, self.messages)
        self._bridged = self._bridge.stepping_functions(self._model) if isinstance(self._model, Integrator) else {}

    def _instantiate(self, path: Path) -> None:
        exists = self._binding.instantiate(self.name, self.messages)
        if self.description.is_stock_pythonfmu:
            _detach_script(self._library.folder / "resources")
        if not exists:
            raise InputError(f"{path.name} could not be instantiated: {self.messages.take() or 'no reason given'}.")
        if "logFmi2Call" in (categories := self.description.log_categories):
            # OpenModelica's FMUs would log every call and every value, which takes longer than their steps.
            with self._calling("choose what it logs"):
                self._binding.fmu.setDebugLogging(True, [each for each in categories if each.startswith("logStatus")])

    @property
    def component(self) -> int:
        """Address of the `fmi2Component` or `fmi3Instance`."""
        return int(self._binding.fmu.component)

    def address(self, function: str) -> int:
        """Return the address of the function that does the work of this FMI 2 function, or 0 if there is none."""
        if self.description.version == 3 and function not in self._bridged:
            function = function.replace("fmi2", "fmi3").replace("FMUstate", "FMUState")
        own = getattr(self._binding.fmu.dll, function, 0)
        return self._bridged.get(function) or ctypes.cast(own, ctypes.c_void_p).value or 0

    def bridged_transfer(self, verb: str, names: Sequence[str], texts: Texts) -> int:
        """Return the address of a function that will "Get" or "Set" these variables as doubles."""
        scalars = [self.description.variables[name] for name in names]
        return (self._bridge.getter if verb == "Get" else self._bridge.setter)(scalars, texts)

    @contextlib.contextmanager
    def _calling(self, action: str) -> Iterator[None]:
        if self.dead or not self._loaded:
            raise SimulationError(f"{self.name} has ended, and cannot {action}.")
        try:
            yield
        except fmpy_calls().fmi1.FMICallException as error:
            self.dead = error.status == FATAL
            reason = self.messages.take() or str(error).rstrip(".")
            raise SimulationError(f"{self.name} could not {action}: {reason}.") from None
        except (SolverError, ValueError) as error:
            raise SimulationError(f"{self.name} could not {action}: {error}.") from None
        # A pythonfmu slave can only log its errors.
        if self.messages.has_error():
            raise SimulationError(f"{self.name} could not {action}: {self.messages.take()}.")

    def set(self, values: Mapping[str, Value]) -> None:
        """Set variables by name, in the FMU's own units."""
        scalars = [self.description.variables[name] for name in values]
        structural = [scalar for scalar in scalars if scalar.causality == "structuralParameter"]
        others = [scalar for scalar in scalars if scalar.causality != "structuralParameter"]
        with self._calling("take its values"):
            if structural:
                self._binding.fmu.enterConfigurationMode()
                self._binding.set(structural, [values[scalar.name] for scalar in structural])
                self._binding.fmu.exitConfigurationMode()
            self._model.set(others, [values[scalar.name] for scalar in others])

    def get(self, names: Sequence[str]) -> dict[str, Value]:
        """Return the named variables' values, in the FMU's own units."""
        with self._calling("give its values"):
            found = self._model.get([self.description.variables[name] for name in names])
        return dict(zip(names, found, strict=True))

    def enter_initialisation(self, settings: Settings) -> None:
        """Set up the experiment and enter initialisation mode."""
        with self._calling("start"):
            self._model.enter_initialisation(settings)

    def exit_initialisation(self) -> None:
        """Leave initialisation mode. Raises SimulationError if the FMU rejects its parameters."""
        with self._calling("start"):
            self._model.exit_initialisation()

    def save(self) -> bytes:
        """Return the FMU's serialised state."""
        if not (self.description.rolls_back and self.description.serialises):
            raise InputError(f"{self.name} cannot serialise its state, so the plant has no snapshots.")
        with self._calling("save its state"):
            state = self._model.get_state()
            content = self._model.serialise(state)
            self._model.free_state(state)
        return bytes(content)

    def restore(self, content: bytes) -> None:
        """Restore a state that `save` returned."""
        self.messages.take()
        with self._calling("restore its state"):
            state = self._model.deserialise(content)
            self._model.set_state(state)
            self._model.free_state(state)

    def free_state(self, state: int) -> None:
        """Free a state that the compiled loop saved."""
        if state and self._loaded and not self.dead:
            with contextlib.suppress(Exception):
                self._model.free_state(self._bridge.take_state(state) if self._bridged else ctypes.c_void_p(state))

    def close(self, *, terminate: bool = False) -> None:
        """Free the instance and hand back its library, first terminating it if `terminate`."""
        loaded, self._loaded = self._loaded, False
        if not loaded:
            return
        if not self.dead and self._binding.fmu.component:
            if terminate:
                with contextlib.suppress(Exception):
                    self._binding.fmu.terminate()
            self._binding.free_instance()
        release(self._library, has_failed=self.dead)


def _detach_script(resources: Path) -> None:
    """Keep a stock pythonfmu FMU's modules from being freed while in use, or mistaken for another FMU's."""
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(file, str) and file.startswith(str(resources)):
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(vars(module)))
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(module))
            del sys.modules[name]
