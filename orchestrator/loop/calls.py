"""FMI calls through function pointers. `index` selects an FMU, and functions that call one return a `Status`."""

import math
from typing import Any

from numba import types

from heliofmu.orchestrator.loop_memory import SAME_TIME, UNIT, Method, Pace, Plan, Row, Status
from heliofmu.support.compile.intrinsics import function_caller

_WARNING, _DISCARD = 1, 2
_LAST_SUCCESSFUL_TIME, _TERMINATED = 2, 3  # fmi2StatusKind

assert UNIT.fields is not None
STATE, TRIAL_STATE = UNIT.fields["state"][1], UNIT.fields["trial_state"][1]
"""The two places in a unit's record where a saved state is kept."""
_UNIT_BYTES, _STOP_TIME = UNIT.itemsize, UNIT.fields["stop_time"][1]

call = function_caller(types.int32)
"""`call(address, (a, b, ...))` runs the FMI function at that address, and returns its status."""


def _outcome(plan: Plan, index: int, fmi_status: int) -> Status:
    if fmi_status <= _WARNING:
        return Status.OK
    plan.controls[0].culprit, plan.controls[0].fmi_status = index, fmi_status
    return Status.FAILED


def gather(plan: Plan, index: int, lagging: bool) -> bool:
    """Compute an FMU's inputs, from the start-of-step signals if `lagging`. Returns whether any has changed."""
    unit = plan.units[index]
    any_changed = False
    for number in range(unit.first_input, unit.first_live):
        batch, changed = plan.batches[number], False
        for place in range(batch.first, batch.first + batch.count):
            link = plan.links[place]
            value = link.gain * plan.signals[Row.START.value if lagging else link.row, link.signal] + link.offset
            changed |= value != plan.inputs[place]  # the processor could not predict an `if`
            plan.inputs[place] = value
        batch.changed |= changed
        any_changed |= changed
    return any_changed


def set_inputs(plan: Plan, index: int) -> Status:
    """Send an FMU the batches of inputs that have changed since the start of the step."""
    unit = plan.units[index]
    for number in range(unit.first_input, unit.first_live):
        batch = plan.batches[number]
        if batch.changed:
            values = plan.inputs.ctypes.data + 8 * batch.first
            if not batch.is_real:
                values = plan.integers.ctypes.data + 0
                for offset in range(batch.count):
                    plan.integers[offset] = math.floor(plan.inputs[batch.first + offset] + 0.5)
            if _transfer(plan, index, batch, values) != Status.OK:
                return Status.FAILED
    return Status.OK


def get_outputs(plan: Plan, index: int, first_batch: int, end_batch: int) -> Status:
    """Read a range of an FMU's output batches into the signals, checking that each value is finite."""
    if read_outputs(plan, index, first_batch, end_batch) != Status.OK:
        return Status.FAILED
    if first_batch == end_batch:
        return Status.OK
    last = plan.batches[end_batch - 1]
    return check_finite(plan, plan.batches[first_batch].first, last.first + last.count)


def read_outputs(plan: Plan, index: int, first_batch: int, end_batch: int) -> Status:
    """Read a range of an FMU's output batches into the signals."""
    for number in range(first_batch, end_batch):
        batch = plan.batches[number]
        values = plan.signals.ctypes.data + 8 * batch.first if batch.is_real else plan.integers.ctypes.data + 0
        if _transfer(plan, index, batch, values) != Status.OK:
            return Status.FAILED
        for offset in range(0 if batch.is_real else batch.count):
            plan.signals[Row.NOW.value, batch.first + offset] = plan.integers[offset]
    return Status.OK


def check_finite(plan: Plan, first: int, end: int) -> Status:
    """Check a range of signals. The first that is NaN or infinite is the culprit."""
    all_finite = True
    for signal in range(first, end):  # with no way out of it, this loop is vectorised
        all_finite &= math.isfinite(plan.signals[Row.NOW.value, signal])
    for signal in range(first, first if all_finite else end):
        if not math.isfinite(plan.signals[Row.NOW.value, signal]):
            plan.controls[0].culprit = signal
            return Status.NOT_FINITE
    return Status.OK


def _transfer(plan: Plan, index: int, batch: Any, values: int) -> Status:
    unit, references = plan.units[index], plan.references.ctypes.data + 4 * batch.first_reference
    if unit.is_fmi3:
        fmi_status = call(batch.function, (unit.component, references, batch.count, values, batch.count))
    else:
        fmi_status = call(batch.function, (unit.component, references, batch.count, values))
    return _outcome(plan, index, fmi_status)


def do_step(plan: Plan, index: int, t: float, dt: float) -> Status:
    """Step an FMU from `t` by `dt` (s). Returns DISCARDED if it rejects the step but can try a shorter one.

    If it asks to end the simulation, the step counts as taken, and its `stop_time` says how far it came.
    """
    unit, control = plan.units[index], plan.controls[0]
    if unit.knows_stop and 0 < t + dt - control.stop < SAME_TIME * control.step:
        dt = control.stop - t  # some FMUs refuse to pass the stop time by a rounding error
    never_rolled_back = 0 if control.method == Method.ITERATIVE and unit.pace == Pace.ITERATED else 1
    answer, last_time = plan.integers.ctypes.data, plan.units.ctypes.data + index * _UNIT_BYTES + _STOP_TIME
    unit.stop_time = t + dt
    if unit.is_fmi3:
        plan.integers[0] = plan.integers[1] = 0
        # Of its three one-byte flags only the second matters, which asks to terminate.
        arguments = unit.component, t, dt, never_rolled_back, answer + 4, answer, answer + 5, last_time
        fmi_status = call(unit.do_step, arguments)
        stops = fmi_status <= _DISCARD and plan.integers[0] != 0
    else:
        fmi_status = call(unit.do_step, (unit.component, t, dt, never_rolled_back))
        stops = fmi_status == _DISCARD and _has_terminated(plan, index, last_time)
    if stops and unit.may_stop:
        unit.stop_time = max(unit.stop_time, t) if unit.stop_time < t + dt else t + dt
        control.stop_asked = True
        return Status.OK
    unit.stop_time = math.inf
    status = _outcome(plan, index, fmi_status)
    return Status.DISCARDED if fmi_status == _DISCARD and not stops else status


def _has_terminated(plan: Plan, index: int, last_time: int) -> bool:
    """Ask an FMI 2 FMU whether it discarded a step to end the simulation, and if so write its time to that address."""
    unit = plan.units[index]
    plan.integers[0] = 0
    if unit.get_boolean_status != 0:
        call(unit.get_boolean_status, (unit.component, _TERMINATED, plan.integers.ctypes.data))
    if plan.integers[0] != 0 and unit.may_stop and unit.get_real_status != 0:
        call(unit.get_real_status, (unit.component, _LAST_SUCCESSFUL_TIME, last_time))
    return bool(plan.integers[0] != 0)


def first_stop(plan: Plan) -> float:
    """Return the earliest time (s) at which an FMU asks to stop, or infinity, and store that FMU as the culprit."""
    earliest = math.inf
    for index in range(len(plan.units) if plan.controls[0].stop_asked else 0):
        if plan.units[index].stop_time < earliest:
            earliest, plan.controls[0].culprit = plan.units[index].stop_time, index
    return earliest


def save_all(plan: Plan, place: int) -> Status:
    """Save the state of every FMU that is iterated at `place`, which is STATE or TRIAL_STATE."""
    for index in range(len(plan.units)):
        unit = plan.units[index]
        if unit.pace != Pace.ITERATED:
            continue
        slot = plan.units.ctypes.data + index * _UNIT_BYTES + place
        # pythonfmu leaks a state that it is asked to overwrite, and does not clear one that it frees.
        if not unit.overwrites_state and (unit.state if place == STATE else unit.trial_state) != 0:
            call(unit.free_state, (unit.component, slot))
            if place == STATE:
                unit.state = 0
            else:
                unit.trial_state = 0
        if _outcome(plan, index, call(unit.get_state, (unit.component, slot))) != Status.OK:
            return Status.FAILED
    return Status.OK


def restore(plan: Plan, index: int, place: int) -> Status:
    """Restore one FMU to the state saved at `place`, which is STATE or TRIAL_STATE."""
    unit = plan.units[index]
    state = unit.state if place == STATE else unit.trial_state
    return _outcome(plan, index, call(unit.set_state, (unit.component, state)))
