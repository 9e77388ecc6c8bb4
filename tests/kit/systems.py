"""Small subsystems whose coupled behaviour is known exactly. They run uncompiled, which saves compiling them."""

import math

from heliofmu.models import Subsystem, inlet, outlet, parameter, state


class Plain(Subsystem):
    compiled = False


class Affine(Plain):
    """y = gain u + curve sin(u) + offset, at once."""

    gain: float = parameter(1.0, "1", "On the input")
    curve: float = parameter(0.0, "1", "On its sine")
    offset: float = parameter(0.0, "1", "Added")
    u: float = inlet(0.0, "1", "Input")
    y: float = outlet("1", "Output")

    def initialize(self, t):
        self.y = self.gain * self.u + self.curve * math.sin(self.u) + self.offset

    def step(self, t, dt):
        self.initialize(t)


class Mixer(Plain):
    """y = a u + b v + offset, at once."""

    a: float = parameter(0.0, "1", "On u")
    b: float = parameter(0.0, "1", "On v")
    offset: float = parameter(0.0, "1", "Added")
    u: float = inlet(0.0, "1", "Input")
    v: float = inlet(0.0, "1", "Input")
    y: float = outlet("1", "Output")

    def step(self, t, dt):
        self.y = self.a * self.u + self.b * self.v + self.offset


class Lag(Plain):
    """dy/dt = u - rate y, exact for a held input."""

    rate: float = parameter(1.0, "1/s", "Of decay", above=0)
    y_start: float = parameter(0.0, "1", "At the start")
    u: float = inlet(0.0, "1", "Input")
    y: float = outlet("1", "State")
    area: float = outlet("1", "Integral of the input")

    def initialize(self, t):
        self.y = self.y_start

    def step(self, t, dt):
        self.y += (self.u / self.rate - self.y) * -math.expm1(-self.rate * dt)
        self.area += self.u * dt


class Counter(Plain):
    """Counts the steps for which it is enabled."""

    enabled: bool = inlet(False, "1", "Whether to count")
    count: int = outlet("1", "Steps counted")

    def step(self, t, dt):
        self.count += self.enabled


class Below(Plain):
    """Says whether a count is under a limit."""

    limit: int = parameter(3, "1", "The limit")
    count: int = inlet(0, "1", "The count")
    below: bool = outlet("1", "Whether it is under")

    def step(self, t, dt):
        self.below = self.count < self.limit


class Trouble(Plain):
    """Passes its input on, until a time from which it misbehaves."""

    after: float = parameter(2.0, "s", "When trouble starts")
    kind: int = parameter(0, "1", "0 raises, 1 gives NaN, 2 adds one, 3 keeps undeclared state, 4 flips long steps")
    u: float = inlet(0.0, "1", "Input")
    y: float = outlet("1", "Output")
    calls: int = state("1", "Steps taken")

    def step(self, t, dt):
        self.y = self.u
        if t >= self.after:
            if self.kind == 0:
                raise ValueError("100% out of order")
            if self.kind == 3:
                self.secret = t
            self.y += [0, math.nan, 1, 0, dt > 0.3][self.kind]
