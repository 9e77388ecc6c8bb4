"""The memory on which the compiled loop works: one block, with offsets in place of pointers.

The block starts with the offset and length of each section, in the order of `Plan`. Only the
addresses in `units` and `batches` belong to one process, so the rest can be stored and shipped.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

SAME_TIME = 1e-6
"""Times closer than this fraction of the step count as equal."""
HISTORY = 6
"""How many past iterations Anderson's method draws on."""
SHORTEST = 2.0**-12
"""Shortest step, as a fraction of the nominal step."""
CAUTIOUS = 2.0**-8
"""Fraction of the nominal step with which a loop that cannot roll back starts, and its floor by default."""
LAG_TOLERANCE = 1e-3
"""Default for the relative coupling error of a loop that cannot roll back."""


class Status(IntEnum):
    """Outcome of a step. On failure, the control record's `culprit` is the index of a signal or an FMU."""

    OK = 0
    DISAGREES = 1
    """The coupling iteration did not converge. The culprit is the signal with the largest residual."""
    NOT_FINITE = 2
    """An output was NaN or infinite. The culprit is that signal."""
    DISCARDED = 3
    """An FMU rejected the step, and may accept a shorter one. The culprit is that FMU."""
    FAILED = 4
    """An FMU reported an error. The culprit is that FMU."""
    STOPPED = 5
    """An FMU asked to end the simulation, which has come as far as it asked. The culprit is that FMU."""
    UNSETTLED = 6
    """The error of a loop that cannot roll back keeps growing. The culprit is the signal that is most in error."""
    ABRUPT = 7
    """A loop that cannot roll back is about to jump, so the step is tried again shorter. Never a final outcome."""


class Pace(IntEnum):
    """When an FMU steps."""

    ITERATED = 0
    """In every sweep in which its inputs have changed."""
    LEADS = 1
    """Once, in the first sweep, since no loop lies upstream of it."""
    WAITS = 2
    """Once, when the others have converged. They then converge again with its new outputs."""
    FOLLOWS = 3
    """Once, when the step has been accepted, since nothing that is iterated reads it."""


class Method(IntEnum):
    """The master algorithm, as the compiled loop numbers it."""

    ITERATIVE = 0
    GAUSS_SEIDEL = 1
    JACOBI = 2


class Row(IntEnum):
    """The rows of `Plan.signals`. A signal is an output or a series."""

    NOW = 0
    START = 1
    GUESS = 2
    BEFORE_TRIAL = 3
    COARSE = 4
    ERROR_SCALE = 5
    """The nominal value of each signal used in error control, and 0 for the others."""
    HALFWAY = 6
    """The signals after the first of the two half steps that error control keeps."""


def _record(integers: str, reals: str = "") -> "np.dtype[np.void]":
    return np.dtype([(name, "i8") for name in integers.split()] + [(name, "f8") for name in reals.split()])


CONTROL = _record(
    "method fixed_step grid_count log_limit logged steps iterations rejected history status culprit fmi_status"
    # Whether the last step was taken in halves, and whether any FMU has ever asked to stop.
    " halved stop_asked"
    # For FMUs that step once: how many are read within a step, follow, and lie in loops; then `single_steps`' own.
    " read_once followers looped rehearsing may_shorten is_shortest jumps unsettled unconverged unconverged_in_a_row",
    "time start stop step next_step tolerance coupling_tolerance residual failed_step"
    " lag_tolerance lag_floor largest_lag lag_integral last_gap shortest_taken",
)
UNIT = _record(
    "component do_step get_state set_state free_state get_boolean_status get_real_status state trial_state stepped"
    # Ranges of `batches`: inputs; outputs that others need within a step; outputs read once it is done.
    " first_input first_live first_late end"
    " is_fmi3 overwrites_state may_stop knows_stop pace in_loop probed whole_steps first_link end_link",
    # The time to which an FMU that steps once has come, and the time at which an FMU asks to stop.
    "reached stop_time",
)
BATCH = _record("function is_real first_reference first count changed")
"""One call of a getter or setter. `first` indexes `links` for inputs, and the signals for outputs."""
LINK = _record("signal row", "gain offset nominal sent")
"""`sent` is the value with which an FMU that steps once last did so."""
TEAR = _record("signal is_real", "nominal minimum maximum scale residual result")
"""A signal that is read before it is computed, and so must be guessed."""
SERIES = _record("signal first_time first_value count cursor linear", "scale")


class Plan(NamedTuple):
    """The arrays on which the compiled loop works. `units` has one record per FMU, in execution order."""

    controls: Any
    units: Any
    batches: Any
    links: Any
    tears: Any
    series: Any
    references: NDArray[np.uint32]
    integers: NDArray[np.int32]
    inputs: NDArray[np.float64]
    """The last value sent along each link."""
    signals: NDArray[np.float64]
    secants: NDArray[np.float64]
    """Anderson's memory and working space: four blocks of `HISTORY` rows, with a column for each tear."""
    table: NDArray[np.float64]
    log: NDArray[np.float64]
    """A row for each accepted step: its end time, then the signals."""


SECTIONS: tuple[Any, ...] = (CONTROL, UNIT, BATCH, LINK, TEAR, SERIES, "u4", "i4", "f8", "f8", "f8", "f8", "f8")
HEADER = _record("offset rows columns")


def pack(sections: Plan) -> tuple[NDArray[np.uint8], Plan]:
    """Copy the sections into one block of memory, with an empty log. Returns it, and a `Plan` of views into it."""
    arrays: list[Any] = [*sections]
    sizes = [-(-section.nbytes // 8) * 8 for section in arrays]
    offsets = np.cumsum([HEADER.itemsize * len(sections), *sizes])
    block = np.zeros(offsets[-1] // 8, "i8").view("u1")
    header = block[: offsets[0]].view(HEADER)
    views = []
    for index, (section, dtype) in enumerate(zip(arrays, SECTIONS, strict=True)):
        header[index] = offsets[index], section.shape[0], section.shape[-1]
        view = block[offsets[index] : offsets[index] + section.nbytes].view(dtype).reshape(section.shape)
        if section is not sections.log:
            view[...] = section
        views.append(view)
    return block, Plan(*views)
