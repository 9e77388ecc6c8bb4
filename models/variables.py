"""How a subsystem declares its variables. The FMU, its checks and its documentation all follow from this."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum, IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Size = int | tuple[int, ...]

_TYPICAL = {"K": 1e3, "Pa": 1e5, "W": 1e3, "J": 3.6e6, "W/m2": 1e3, "s": 3600.0}


class Role(Enum):
    """What a declared variable is to its subsystem."""

    PARAMETER = "parameter"
    INLET = "inlet"
    OUTLET = "outlet"
    STATE = "state"
    SCRATCH = "scratch"


class Ledger(Enum):
    """The kind of term that an accumulating output is in the plant's energy balance."""

    IN = "in"
    OUT = "out"
    LOSS = "loss"
    STORED = "stored"
    TOTAL = "total"


@dataclass(frozen=True)
class Column:
    """One column of a table parameter whose rows the user chooses."""

    name: str
    unit: str
    synonyms: tuple[str, ...] = ()
    """Other headings that name it, longest first."""
    above: float = -math.inf
    optional: bool = False
    """It may be left out, and is then zero."""


@dataclass
class Variable:
    """One declared variable. On an instance it reads and writes that instance's record."""

    role: Role
    start: Any = 0.0
    unit: str = "1"
    description: str = ""
    minimum: float = -math.inf
    maximum: float = math.inf
    open_minimum: bool = False
    open_maximum: bool = False
    nominal: float = 1.0
    shape: tuple[int, ...] = ()
    axes: tuple[tuple[float, ...], ...] = ()
    columns: tuple[Column, ...] = ()
    length: str = ""
    choices: dict[str, int] = field(default_factory=dict)
    source: str = ""
    calibrated: bool = False
    follows: Callable[..., float] | None = None
    sampled: bool = False
    optional: bool = False
    alarm: bool = False
    ledger: Ledger | None = None
    name: str = ""
    kind: type = float

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        value = instance.record[self.name]
        return value if self.shape else value.item()

    def __set__(self, instance: Any, value: Any) -> None:
        instance.record[self.name] = value

    def elements(self) -> list[str]:
        """The names of its scalars, counted from one as in Modelica: `T[1]`, `table[2,3]`."""
        return list(_element_names(self.name, self.shape)) if self.shape else [self.name]

    def element(self, name: str, start: Any) -> "Variable":
        """One of its scalars, as a variable of its own."""
        scalar = object.__new__(Variable)  # `dataclasses.replace` is slow, and a table has thousands of scalars
        scalar.__dict__ = vars(self) | {"name": name, "shape": (), "start": start}
        return scalar

    def admits(self, value: float) -> bool:
        """Whether `value`, in the variable's unit, is finite and within its range."""
        above = value > self.minimum if self.open_minimum else value >= self.minimum
        below = value < self.maximum if self.open_maximum else value <= self.maximum
        return above and below and math.isfinite(value)

    def range_in_words(self) -> str:
        """The range as text, such as "above 0 and at most 1"."""
        bounds = []
        if self.minimum > -math.inf:
            bounds.append(f"{'above' if self.open_minimum else 'at least'} {self.minimum:g}")
        if self.maximum < math.inf:
            bounds.append(f"{'below' if self.open_maximum else 'at most'} {self.maximum:g}")
        unit = f" {self.unit}" if bounds and self.unit not in ("1", "") else ""
        return (" and ".join(bounds) or "finite") + unit


@functools.lru_cache(maxsize=256)
def _element_names(name: str, shape: tuple[int, ...]) -> tuple[str, ...]:
    indices = itertools.product(*(map(str, range(1, size + 1)) for size in shape))
    return tuple(f"{name}[{','.join(index)}]" for index in indices)


def _declare(
    role: Role,
    start: Any,
    unit: str,
    description: str,
    *,
    above: float | None = None,
    below: float | None = None,
    at_least: float | None = None,
    within: tuple[float, float] = (-math.inf, math.inf),
    nominal: float | None = None,
    size: Size = (),
    **details: Any,
) -> Variable:
    minimum, maximum = within
    choices = {}
    if isinstance(start, IntEnum):
        choices = {member.name.lower(): member.value for member in type(start)}
        minimum, maximum, start = min(choices.values()), max(choices.values()), start.value
    shape = np.shape(start) or tuple(map(len, details.get("axes", ()))) or ((size,) if isinstance(size, int) else size)
    return Variable(
        role,
        start,
        unit,
        description,
        minimum=next(bound for bound in (above, at_least, minimum) if bound is not None),
        maximum=maximum if below is None else below,
        open_minimum=above is not None,
        open_maximum=below is not None,
        nominal=nominal or _TYPICAL.get(unit) or float(np.max(np.abs(start))) or 1.0,
        shape=shape,
        choices=choices,
        **details,
    )


def parameter(default: float | Sequence[Any] | Array, unit: str, description: str, **options: Any) -> Any:
    """A setting. A member of an `IntEnum` as default makes it a choice, and a sequence makes it a table.

    Options: the range (`above`, `at_least`, `below`, `within=(low, high)`), `nominal`, `size` (a table
    filled with the default), `axes` (a table over these values, onto which a user's own is interpolated),
    `columns` (a table of up to `size` rows, rising in its first `Column`, whose unused rows are zero),
    `source` (where the default comes from), `calibrated` (it was fitted) and `follows` (a function that gives
    the default in a scenario, and whose arguments are named after other parameters of the subsystem).
    """
    return _declare(Role.PARAMETER, default, unit, description, **options)


def inlet(start: float, unit: str, description: str, **options: Any) -> Any:
    """An input, constant through a step.

    With `sampled=True` it gets its source's value from the start of the step, and so takes no part in
    the master's iteration: pick discrete modes from such inlets. With `optional=True` it may stay
    unconnected. Also the range, `nominal` and `size`.
    """
    return _declare(Role.INLET, start, unit, description, **options)


def outlet(unit: str, description: str, start: float = 0.0, **options: Any) -> Any:
    """An output. It keeps its value between steps, so it can serve as a state too.

    `length` names the parameter that says how much of a long array is in use. Only that part is recorded, and only
    when the array is asked for by name.
    """
    return _declare(Role.OUTLET, start, unit, description, **options)


def alarm(description: str) -> Any:
    """A Boolean output that is true in each step in which something is wrong, such as "The liquid is frozen".

    A run reports when it was first raised and for how long, with `description` as the message.
    """
    return _declare(Role.OUTLET, False, "1", description, alarm=True)


def state(unit: str, description: str, start: float = 0.0, **options: Any) -> Any:
    """Memory that lasts from step to step, is rolled back with it, and is not shown."""
    return _declare(Role.STATE, start, unit, description, **options)


def scratch(size: Size, description: str) -> Any:
    """Working space, since a step may not allocate. It is not saved: write it before reading it."""
    return _declare(Role.SCRATCH, 0.0, "1", description, size=size)


def energy_in(description: str) -> Any:
    """Energy that has entered the plant from outside, J. Sunlight is `E_solar`."""
    return _declare(Role.OUTLET, 0.0, "J", description, ledger=Ledger.IN)


def energy_out(description: str) -> Any:
    """Energy delivered, J: `E_electric` (negative where it is drawn) or `E_heat`."""
    return _declare(Role.OUTLET, 0.0, "J", description, ledger=Ledger.OUT)


def energy_loss(description: str) -> Any:
    """Energy lost to the surroundings, J. What passes to another subsystem is not declared at all."""
    return _declare(Role.OUTLET, 0.0, "J", description, ledger=Ledger.LOSS)


def energy_stored(description: str) -> Any:
    """Energy now held, J, worked out from the state. Any datum will do."""
    return _declare(Role.OUTLET, 0.0, "J", description, ledger=Ledger.STORED)


def total(unit: str, description: str) -> Any:
    """Any other running total, outside the energy balance. `time_on` gives the plant's hours."""
    return _declare(Role.OUTLET, 0.0, unit, description, ledger=Ledger.TOTAL)
