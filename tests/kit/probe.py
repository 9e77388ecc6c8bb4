"""A small subsystem with one of everything that can be declared, and an exact solution."""

import math
from enum import IntEnum

from heliofmu.models import Array, Subsystem, inlet, outlet, parameter, scratch, state


class Law(IntEnum):
    DECAY = 1
    HOLD = 2


class Probe(Subsystem):
    """A body that cools towards its surroundings, with an unseen count of its steps."""

    T_start: float = parameter(400.0, "K", "At the start", above=0)
    tau: float = parameter(10.0, "s", "Time constant", above=0, below=1e6)
    law: int = parameter(Law.DECAY, "1", "Whether it cools")
    doubled: bool = parameter(False, "1", "Whether to count twice")
    weights: Array = parameter([1.0, 2.0], "1", "Of the copies", within=(0, 5))

    T_amb: float = inlet(300.0, "K", "Of the surroundings")
    stride: int = inlet(1, "1", "What a step adds to the count")
    trip: bool = inlet(False, "1", "Makes the step fail")

    T: float = outlet("K", "Of the body")
    excess: float = outlet("K", "Over the surroundings")
    began: float = outlet("s", "The start time")
    count: int = outlet("1", "Of the steps")
    hot: bool = outlet("1", "Whether it is above 350 K")
    copies: Array = outlet("K", "Multiples of T", size=2)

    unseen: int = state("1", "The count")
    work: Array = scratch(1000, "Room that a saved state leaves out")

    def initialize(self, t: float) -> None:
        if self.T_start < self.T_amb:
            raise ValueError("T_start is below T_amb")
        self.T += self.T_start
        self.excess = self.T - self.T_amb
        self.began = t

    def step(self, t: float, dt: float) -> None:
        if self.trip:
            raise ValueError("tripped at 100% %s load")
        if self.law == Law.DECAY:
            self.T = self.T_amb + (self.T - self.T_amb) * math.exp(-dt / self.tau)
        self.excess = self.T - self.T_amb
        self.unseen += self.stride * (2 if self.doubled else 1)
        self.count = self.unseen
        self.hot = self.T > 350.0
        for index in range(2):
            self.work[index] = self.weights[index] * self.T
            self.copies[index] = self.work[index]


class PlainProbe(Probe):
    """The same, run as plain Python."""

    compiled = False
