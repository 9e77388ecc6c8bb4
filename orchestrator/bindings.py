"""The calls that differ between FMI 2 and FMI 3, behind one set of names. FMPy makes them."""

import ctypes
import itertools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from heliofmu.orchestrator.description import Description
from heliofmu.orchestrator.fmpy_calls import fmpy_calls
from heliofmu.orchestrator.messages import Messages
from heliofmu.orchestrator.system import Settings
from heliofmu.orchestrator.variables import PYTHON_TYPES, ScalarVariable, Value


class Binding:
    """An FMU's library, loaded from `folder`. Calls that fail raise FMPy's `FMICallException`."""

    def __init__(self, description: Description, folder: Path) -> None:
        fmi2, fmi3 = fmpy_calls().fmi2, fmpy_calls().fmi3
        classes = {2: (fmi2.FMU2Slave, fmi2.FMU2Model), 3: (fmi3.FMU3Slave, fmi3.FMU3Model)}
        self.description, self._resources = description, folder / "resources"
        self.fmu: Any = classes[description.version][description.is_model_exchange](
            guid=description.guid, modelIdentifier=description.identifier, unzipDirectory=str(folder)
        )
        fmu = self.fmu
        if description.version == 2:
            self.get_state, self.set_state, self.free_state = fmu.getFMUstate, fmu.setFMUstate, fmu.freeFMUstate
            self.serialise, self.deserialise = fmu.serializeFMUstate, fmu.deSerializeFMUstate
        else:
            self.get_state, self.set_state, self.free_state = fmu.getFMUState, fmu.setFMUState, fmu.freeFMUState
            self.serialise, self.deserialise = fmu.serializeFMUState, fmu.deserializeFMUState

    def instantiate(self, name: str, messages: Messages) -> bool:
        """Create the instance, with logging on, or some FMUs would not say why they fail. Returns whether it could."""
        fmu, description = self.fmu, self.description
        identity = name.encode(), description.guid.encode()
        if description.version == 2:
            # pythonfmu decodes no escape in a URI but %20, and takes a plain path as it is.
            bare_pythonfmu = hasattr(fmu.dll, "finalizePythonInterpreter")
            location = os.fsencode(self._resources) if bare_pythonfmu else self._resources.as_uri().encode()
            kind, callbacks = int(not description.is_model_exchange), ctypes.byref(messages.callbacks)
            fmu.component = fmu.fmi2Instantiate(identity[0], kind, identity[1], location, callbacks, 0, 1)
            if bare_pythonfmu:
                fmu.dll.finalizePythonInterpreter()  # or it corrupts the heap at exit
        else:
            opening = *identity, os.fsencode(f"{self._resources}{os.sep}"), False, True
            logging = messages.callbacks.componentEnvironment, messages.fmi3_logger
            if description.is_model_exchange:
                fmu.component = fmu.fmi3InstantiateModelExchange(*opening, *logging)
            else:
                # Without event mode and early return, the FMU handles its events inside each step.
                no_updates = fmpy_calls().fmi3.fmi3IntermediateUpdateCallback()
                fmu.component = fmu.fmi3InstantiateCoSimulation(*opening, False, False, None, 0, *logging, no_updates)
        return bool(fmu.component)

    def free_instance(self) -> None:
        """Free the instance, and leave the library loaded."""
        getattr(self.fmu, f"fmi{self.description.version}FreeInstance")(self.fmu.component)

    def enter_initialisation(self, settings: Settings) -> None:
        """Tell the FMU the experiment's times and tolerance, and enter initialisation mode."""
        stop = settings.stop if self.description.takes_stop_time else None
        experiment = {"tolerance": settings.tolerance, "startTime": settings.start, "stopTime": stop}
        if self.description.version == 2:
            self.fmu.setupExperiment(**experiment)
            self.fmu.enterInitializationMode()
        else:
            self.fmu.enterInitializationMode(**experiment)

    def exit_initialisation(self) -> None:
        """Leave initialisation mode."""
        self.fmu.exitInitializationMode()

    def get(self, scalars: Sequence[ScalarVariable]) -> list[Value]:
        """Return these variables' values."""
        arrays: dict[tuple[str, int], list[Any]] = {}
        for fmi_type, sizes in _sizes_by_type(scalars).items():
            arrays |= self._read(fmi_type, sizes)
        return [_from_fmi(each, arrays[each.fmi_type, each.reference][each.index]) for each in scalars]

    def set(self, scalars: Sequence[ScalarVariable], values: Sequence[Value]) -> None:
        """Set these variables. An array is set whole, so its other elements are read first."""
        given: dict[str, dict[int, list[Any]]] = {}
        for scalar, value in zip(scalars, values, strict=True):
            arrays = given.setdefault(scalar.fmi_type, {})
            if scalar.reference not in arrays:
                arrays[scalar.reference] = [None] * scalar.array_size
            arrays[scalar.reference][scalar.index] = _to_fmi(scalar, value)
        for fmi_type, arrays in given.items():
            partial = {reference: len(array) for reference, array in arrays.items() if None in array}
            for (_, reference), kept in self._read(fmi_type, partial).items():
                arrays[reference] = [
                    old if new is None else new for old, new in zip(kept, arrays[reference], strict=True)
                ]
            getattr(self.fmu, f"set{fmi_type}")(list(arrays), list(itertools.chain.from_iterable(arrays.values())))

    def _read(self, fmi_type: str, sizes: dict[int, int]) -> dict[tuple[str, int], list[Any]]:
        if not sizes:
            return {}
        count = [sum(sizes.values())] if self.description.version == 3 else []
        found = iter(getattr(self.fmu, f"get{fmi_type}")(list(sizes), *count))
        return {(fmi_type, reference): [next(found) for _ in range(size)] for reference, size in sizes.items()}


def _sizes_by_type(scalars: Sequence[ScalarVariable]) -> dict[str, dict[int, int]]:
    """Group variables for one FMI call per type: the number of values behind each value reference."""
    groups: dict[str, dict[int, int]] = {}
    for scalar in scalars:
        groups.setdefault(scalar.fmi_type, {})[scalar.reference] = scalar.array_size
    return groups


def _from_fmi(scalar: ScalarVariable, value: Any) -> Value:
    if scalar.type == "String" and not isinstance(value, str):
        content: bytes = value or b""
        return content.hex() if scalar.fmi_type == "Binary" else content.decode(errors="replace")
    converted: Value = PYTHON_TYPES[scalar.type](value)
    return converted


def _to_fmi(scalar: ScalarVariable, value: Value) -> Any:
    if scalar.fmi_type == "Binary":
        try:
            return bytes.fromhex(str(value))
        except ValueError:
            raise ValueError(f"{scalar.name} is binary data, and takes pairs of hexadecimal digits") from None
    converted = PYTHON_TYPES[scalar.type](value)
    if "Int" in scalar.fmi_type and getattr(ctypes, _c_integer(scalar.fmi_type))(converted).value != converted:
        raise ValueError(f"{converted} does not fit {scalar.name}, whose type is {scalar.fmi_type}")
    return converted


def _c_integer(fmi_type: str) -> str:
    return "c_int" if fmi_type == "Integer" else f"c_{fmi_type.lower()}"
