"""A Model Exchange host that makes one call at a time, for FMI 2 and FMI 3."""

import ctypes

import fmpy
from fmpy import fmi2, fmi3

from heliofmu.orchestrator.messages import Messages
from kit.hosts import ByName, callbacks_of


class Exchanged(ByName):
    """An unpacked FMU under FMPy, with variables by name and its messages kept."""

    def __init__(self, folder):
        description = fmpy.read_model_description(str(folder), validate=False)
        self.variables = {variable.name: variable for variable in description.modelVariables}
        self.is_fmi2 = description.fmiVersion == "2.0"
        self.fmu = (fmi2.FMU2Model if self.is_fmi2 else fmi3.FMU3Model)(
            guid=description.guid,
            modelIdentifier=description.modelExchange.modelIdentifier,
            unzipDirectory=str(folder),
            instanceName="tried",
        )
        if self.is_fmi2:
            self.messages = Messages(formatted=True)
            self.fmu.instantiate(callbacks=callbacks_of(self.messages))
            self.complaint = self.messages.take
        else:
            said = []
            self.fmu.instantiate(logMessage=lambda *arguments: said.append(ctypes.string_at(arguments[-1]).decode()))
            self.complaint = said.pop

    def set(self, values):
        for name, value in values.items():
            self[name] = value

    def initialise(self, time=0.0, stop=None):
        if self.is_fmi2:
            self.fmu.setupExperiment(startTime=time, stopTime=stop)
            self.fmu.enterInitializationMode()
        else:
            self.fmu.enterInitializationMode(startTime=time, stopTime=stop)
        self.fmu.exitInitializationMode()

    def update(self):
        """Update the discrete states, and return the time of the next event."""
        again, stops, _, _, has_next, time = (
            self.fmu.newDiscreteStates() if self.is_fmi2 else self.fmu.updateDiscreteStates()
        )
        assert (again, stops, has_next) == (False, False, True)
        return time

    def start(self, values=None, time=0.0, stop=None):
        """Go on to continuous-time mode, and return the time of the next event."""
        self.set(values or {})
        self.initialise(time, stop)
        following = self.update()
        self.fmu.enterContinuousTimeMode()
        return following

    def event(self, time):
        """Handle an event at `time`, and return the time of the next."""
        self.fmu.setTime(time)
        self.fmu.enterEventMode()
        following = self.update()
        self.fmu.enterContinuousTimeMode()
        return following

    def _with_state(self, verb, *arguments):
        return getattr(self.fmu, f"{verb}FMUstate" if self.is_fmi2 else f"{verb.lower()}FMUState")(*arguments)

    def saved(self):
        state = self._with_state("get")
        content = bytes(self._with_state("serialize", state))
        self._with_state("free", state)
        return content

    def restore(self, content):
        state = self._with_state("deSerialize", content)
        self._with_state("set", state)
        self._with_state("free", state)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.fmu.freeInstance()
