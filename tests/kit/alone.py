"""One subsystem's FMU, stepped by itself."""

from contextlib import contextmanager

from heliofmu.fmus.build import build_fmu
from heliofmu.orchestrator.master import Master
from heliofmu.orchestrator.system import Settings


class Alone:
    def __init__(self, master):
        self.master = master

    def step(self, dt, **inputs):
        for name, value in inputs.items():
            self.master.set(f"it.{name}", value)
        end = self.master.time + dt
        while not self.master.has_reached(end):
            self.master.advance(end)

    def __getitem__(self, name):
        return self.master.get(f"it.{name}")


@contextmanager
def alone(model, **values):
    named = {f"it.{name}": value for name, value in values.items()}
    with Master({"it": build_fmu(model, "python")}, [], Settings(step=1e5, algorithm="jacobi"), values=named) as master:
        yield Alone(master)
