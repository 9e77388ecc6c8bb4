"""Watching a scenario's limits at every step."""

import math
from typing import Any

import numpy as np

from heliofmu.scenarios.limits import Limit
from heliofmu.simulation.stepping import Log, Simulation


class LimitWatch:
    """Tracks a limited variable's extremes, and the time that it spends beyond its limits."""

    def __init__(self, limit: Limit, simulation: Simulation) -> None:
        self.limit = limit
        self.lowest, self.highest = math.inf, -math.inf
        self._unit = simulation.scenario.variable(limit.variable).unit
        self._column = simulation.master.column(limit.variable)
        self._condition = simulation.master.column(limit.when) if limit.when else None
        self._time = simulation.time
        self._duration = {"min": 0.0, "max": 0.0}
        self._first: dict[str, float] = {}

    def add(self, log: Log) -> None:
        """Accumulate a log of steps."""
        began, self._time = self._time, log[-1, 0]
        applies = slice(None) if self._condition is None else log[:, self._condition] != 0
        values = log[applies, self._column].copy()  # or each pass over it would fetch the whole log from memory
        self.lowest = float(values.min(initial=self.lowest))
        self.highest = float(values.max(initial=self.highest))
        for side, beyond in (("min", values < self.limit.minimum), ("max", values > self.limit.maximum)):
            if beyond.any():
                self._duration[side] += float(np.diff(log[:, 0], prepend=began)[applies][beyond].sum())
                self._first.setdefault(side, float(log[applies, 0][beyond][0]))

    def passed(self) -> list[dict[str, Any]]:
        """Return an entry for each bound that was violated, with its peak, duration (s) and first time (s)."""
        sides = {"min": (self.limit.minimum, self.lowest), "max": (self.limit.maximum, self.highest)}
        return [
            {
                "variable": self.limit.variable,
                "side": side,
                "limit": sides[side][0],
                "peak": sides[side][1],
                "unit": self._unit,
                "duration_s": self._duration[side],
                "first_time_s": first,
            }
            for side, first in self._first.items()
        ]
