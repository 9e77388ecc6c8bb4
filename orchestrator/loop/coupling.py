"""One communication step of all FMUs, iterated until the coupling variables converge."""

import math

from heliofmu.orchestrator.loop import anderson, calls, single_steps
from heliofmu.orchestrator.loop_memory import Method, Pace, Plan, Row, Status

MOST_SWEEPS = 40
_RESTART_EVERY = 12
_PLAIN_SWEEPS = 6


def copy_signals(plan: Plan, source: int, target: int) -> None:
    """Copy one row of the signal table to another."""
    for signal in range(plan.signals.shape[1]):
        plan.signals[target, signal] = plan.signals[source, signal]


def solve(plan: Plan, t: float, dt: float, iterate: bool) -> Status:
    """Step all FMUs from `t` by `dt` (s), repeating the sweep to convergence if `iterate`. Returns the status.

    It starts from the signals in the row NOW. With `dt` zero this is initialisation, and no FMU steps.
    """
    control = plan.controls[0]
    copy_signals(plan, Row.NOW.value, Row.START.value)
    for tear in plan.tears:
        plan.signals[Row.GUESS.value, tear.signal] = plan.signals[Row.NOW.value, tear.signal]
    for unit in plan.units:
        unit.stepped = False
    while True:
        status = _converge(plan, t, dt, iterate)
        if control.looped and dt > 0:
            status = single_steps.excuse(plan, status, t + dt)
        waiting = single_steps.next_waiting(plan, t + dt) if control.read_once else -1
        if status == Status.OK and waiting >= 0:
            status = single_steps.release(plan, waiting, t, dt)
        if status != Status.OK:
            return status
        if waiting < 0:
            return _finish(plan)


def _converge(plan: Plan, t: float, dt: float, iterate: bool) -> Status:
    control = plan.controls[0]
    previous = math.inf
    for count in range(MOST_SWEEPS):
        status = _sweep(plan, t, dt)
        if status != Status.OK:
            anderson.forget(plan, 0)  # or the retry might make the same wild guess
            return status
        control.residual = _coupling_residual(plan) if iterate else 0.0
        if control.residual <= control.coupling_tolerance:
            return Status.OK
        if control.residual > 0.9 * previous:
            anderson.forget(plan, count - 1)
        if count % _RESTART_EVERY == _RESTART_EVERY - 1:
            # Secants taken across a discontinuity stay misleading, so restart periodically.
            anderson.forget(plan, 0)
        anderson.remember(plan, count > 0)
        if 0 <= count - _RESTART_EVERY + 1 < _PLAIN_SWEEPS:
            # Where a switch defeats extrapolation, unaccelerated sweeps can still propagate it round the loop.
            anderson.forget(plan, 0)
        if count >= MOST_SWEEPS - _PLAIN_SWEEPS and control.looped and control.is_shortest:
            anderson.forget(plan, 0)  # the step may pass unconverged, and must not end on a wild guess
        anderson.guess(plan)
        previous = control.residual
    anderson.forget(plan, 0)
    return Status.DISAGREES


def _sweep(plan: Plan, t: float, dt: float) -> Status:
    control = plan.controls[0]
    control.iterations += dt > 0
    lagging = control.method == Method.JACOBI and dt > 0
    for index in range(len(plan.units)):
        unit = plan.units[index]
        if unit.pace != Pace.ITERATED and dt > 0:
            status = single_steps.visit(plan, index, t, dt)
            if status != Status.OK:
                return status
            continue
        changed = calls.gather(plan, index, lagging)
        if unit.stepped and not changed:
            continue  # same inputs, so the same outputs
        status = calls.restore(plan, index, calls.STATE) if unit.stepped and dt > 0 else Status.OK
        unit.stepped = True
        if status == Status.OK:
            status = calls.set_inputs(plan, index)
        if status == Status.OK and dt > 0:
            status = calls.do_step(plan, index, t, dt)
        if status == Status.OK:
            status = calls.get_outputs(plan, index, unit.first_live, unit.first_late)
        if status != Status.OK:
            return status
    return Status.OK


def _coupling_residual(plan: Plan) -> float:
    """Return the largest scaled difference between a guess and its result, and store its signal as the culprit."""
    largest = 0.0
    for tear in plan.tears:
        result = plan.signals[Row.NOW.value, tear.signal]
        gap = abs(result - plan.signals[Row.GUESS.value, tear.signal])
        if tear.is_real:
            gap /= max(tear.nominal, abs(result))
        if gap > largest:
            largest, plan.controls[0].culprit = gap, tear.signal
    return largest


def _finish(plan: Plan) -> Status:
    for batch in plan.batches:
        batch.changed = False
    for index in range(len(plan.units)):
        if calls.read_outputs(plan, index, plan.units[index].first_late, plan.units[index].end) != Status.OK:
            return Status.FAILED
    return calls.check_finite(plan, 0, plan.signals.shape[1] - len(plan.series))


def roll_back(plan: Plan, place: int, row: int) -> Status:
    """Restore every FMU that is iterated to the state saved at `place`, and the signals from the matching `row`."""
    copy_signals(plan, row, Row.NOW.value)
    for batch in plan.batches:
        batch.changed = True
    for index in range(len(plan.units)):
        if plan.units[index].pace == Pace.ITERATED and calls.restore(plan, index, place) != Status.OK:
            return Status.FAILED
    return Status.OK
