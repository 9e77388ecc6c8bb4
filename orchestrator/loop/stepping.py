"""Step-size selection: the time grid, breakpoints of the input series, halving and error control."""

import math

from heliofmu.orchestrator.loop import calls, coupling, single_steps
from heliofmu.orchestrator.loop_memory import CAUTIOUS, SAME_TIME, SHORTEST, Method, Pace, Plan, Row, Status


def initialize(plan: Plan) -> Status:
    """Iterate the connections to consistent values while the FMUs are in initialisation mode."""
    _sample(plan, plan.controls[0].time)
    for index in range(len(plan.units)):
        plan.units[index].reached = plan.controls[0].time
        status = calls.get_outputs(plan, index, plan.units[index].first_live, plan.units[index].end)
        if status != Status.OK:
            return status
    # Each round propagates sampled connections through one more instance.
    for _ in range(len(plan.units) + 1):
        status = coupling.solve(plan, plan.controls[0].time, 0.0, True)
        if status != Status.OK:
            return status
    plan.controls[0].history = 0
    for place in range(len(plan.links)):
        plan.links[place].sent = plan.inputs[place]
    return Status.OK


def advance(plan: Plan, until: float) -> Status:
    """Step until the time `until` (s), or until the log is full. Returns the status."""
    control = plan.controls[0]
    control.logged = 0
    margin = SAME_TIME * control.step
    while control.time < until - margin and (control.log_limit == 0 or control.logged < control.log_limit):
        grid_time = control.start + (control.grid_count + 1) * control.step
        end = grid_time if grid_time < until + margin else until
        if not control.fixed_step:
            end = _first_knot(plan, control.time + margin, end - margin, end)
        status = _step_towards(plan, end)
        if status != Status.OK:
            return status
        control.steps += 1
        control.grid_count += control.time == grid_time
        _log(plan, control.time, Row.NOW.value)
        if calls.first_stop(plan) <= control.time + margin:
            return Status.STOPPED
    return Status.OK


def _log(plan: Plan, t: float, row: int) -> None:
    control = plan.controls[0]
    if control.log_limit > 0:
        entry = control.logged  # read once, so that the copy is vectorised
        plan.log[entry, 0] = t
        for signal in range(plan.signals.shape[1]):
            plan.log[entry, 1 + signal] = plan.signals[row, signal]
        control.logged += 1


def _step_towards(plan: Plan, end: float) -> Status:
    """Take one accepted step towards `end` (s), retrying with shorter steps where that is allowed."""
    control = plan.controls[0]
    t, margin = control.time, SAME_TIME * control.step
    can_retry = control.method == Method.ITERATIVE and not control.fixed_step
    controlled = can_retry and control.tolerance > 0
    while True:
        # Split the rest into equal steps, so that no tiny step is left before `end`.
        parts = max(1, math.ceil((end - t) / control.next_step - SAME_TIME))
        dt = (end - t) / parts
        at_floor = dt <= SHORTEST * control.step + margin
        control.is_shortest = at_floor
        control.may_shorten = can_retry and dt > CAUTIOUS * control.step + margin
        status, error = _try_twice(plan, t, dt, at_floor) if controlled else (_try(plan, t, dt), 0.0)
        accepted = status == Status.OK and (error <= 1.0 or at_floor)
        if accepted and control.followers:
            status = _follow(plan, t, dt)
        stop = calls.first_stop(plan) if accepted and can_retry and status == Status.OK else math.inf
        if accepted and status == Status.OK and stop > t + dt - margin:
            growth = min(0.9 / math.sqrt(error), 4.0) if controlled else 2.0
            return _accept(plan, end if parts == 1 else t + dt, dt, growth, parts == 1, at_floor or not can_retry)
        if stop == math.inf:
            control.failed_step = dt
            is_final = status == Status.DISCARDED and plan.units[control.culprit].pace != Pace.ITERATED
            if status == Status.FAILED or is_final or accepted or at_floor or not can_retry:
                return status
        place = calls.TRIAL_STATE if controlled else calls.STATE
        if coupling.roll_back(plan, place, Row.BEFORE_TRIAL.value if controlled else Row.START.value) != Status.OK:
            return Status.FAILED
        if stop <= t + margin:
            return Status.STOPPED
        control.rejected += 1
        if stop < end:
            end = stop
        elif status == Status.ABRUPT:
            control.next_step = max(dt / 16, CAUTIOUS * control.step)
        else:
            control.next_step = dt * (max(0.9 / math.sqrt(error), 0.1) if status == Status.OK else 0.5)


def _accept(plan: Plan, end: float, dt: float, growth: float, was_last_part: bool, at_floor: bool) -> Status:
    """Move the time to `end` (s) after a step of `dt`, and choose the next step, at most `growth` times as long."""
    control = plan.controls[0]
    if control.looped:
        status, allowed = single_steps.judge_lag(plan, dt, at_floor)
        if status != Status.OK:
            return status
        growth = min(growth, 2.0 if control.fixed_step else allowed)
    if control.halved:
        _log(plan, control.time + 0.5 * dt, Row.HALFWAY.value)
    control.time = end
    longer = max(growth * dt, control.next_step) if was_last_part and growth >= 1 else growth * dt
    control.next_step = min(max(longer, SHORTEST * control.step), control.step)
    return Status.OK


def _try(plan: Plan, t: float, dt: float) -> Status:
    iterate = plan.controls[0].method == Method.ITERATIVE
    if iterate and calls.save_all(plan, calls.STATE) != Status.OK:
        return Status.FAILED
    _sample(plan, t + 0.5 * dt)
    return coupling.solve(plan, t, dt, iterate)


def _try_twice(plan: Plan, t: float, dt: float, at_floor: bool) -> tuple[Status, float]:
    """Take one full step and two half steps. Returns the status, and their difference divided by the tolerance.

    FMUs that step only once sit these trials out. If the step passes, its halves are taken again with them.
    """
    control = plan.controls[0]
    coupling.copy_signals(plan, Row.NOW.value, Row.BEFORE_TRIAL.value)
    control.rehearsing, control.halved = True, False
    status = calls.save_all(plan, calls.TRIAL_STATE)
    if status == Status.OK:
        status = _try(plan, t, dt)
    if status == Status.OK:
        coupling.copy_signals(plan, Row.NOW.value, Row.COARSE.value)
        status = _try_halves(plan, t, dt)
    control.rehearsing = False
    error = _step_error(plan) / control.tolerance if control.halved else 0.0
    if status == Status.OK and control.read_once and (error <= 1.0 or at_floor):
        status = _try_halves(plan, t, dt)
    return status, error


def _try_halves(plan: Plan, t: float, dt: float) -> Status:
    control = plan.controls[0]
    control.halved = False
    status = coupling.roll_back(plan, calls.TRIAL_STATE, Row.BEFORE_TRIAL.value)
    if status == Status.OK:
        status = _try(plan, t, 0.5 * dt)
    if status != Status.OK or calls.first_stop(plan) <= t + 0.5 * dt + SAME_TIME * control.step:
        return status
    coupling.copy_signals(plan, Row.NOW.value, Row.HALFWAY.value)
    control.halved = True
    return _try(plan, t + 0.5 * dt, 0.5 * dt)


def _step_error(plan: Plan) -> float:
    """Return the largest relative difference between the results of the full step and of its halves."""
    error = 0.0
    for signal in range(plan.signals.shape[1]):
        nominal, fine = plan.signals[Row.ERROR_SCALE.value, signal], plan.signals[Row.NOW.value, signal]
        if nominal > 0:
            error = max(error, abs(fine - plan.signals[Row.COARSE.value, signal]) / max(nominal, abs(fine)))
    for series in plan.series:
        # An interpolated series is held through the step, so neither trial sees it cross a threshold there.
        # Its change over the step therefore counts too, squared, since holding it is a second-order error.
        change = 4 * (plan.signals[Row.NOW.value, series.signal] - plan.signals[Row.COARSE.value, series.signal])
        if series.scale > 0:
            error = max(error, (change / series.scale) ** 2)
    return error


def _follow(plan: Plan, t: float, dt: float) -> Status:
    """Take the FMUs that follow through an accepted step, or through each of its halves."""
    if plan.controls[0].halved:
        dt *= 0.5
        coupling.copy_signals(plan, Row.NOW.value, Row.COARSE.value)
        coupling.copy_signals(plan, Row.BEFORE_TRIAL.value, Row.START.value)
        coupling.copy_signals(plan, Row.HALFWAY.value, Row.NOW.value)
        status = single_steps.follow(plan, t, dt)
        t += dt
        if status != Status.OK or calls.first_stop(plan) <= t + SAME_TIME * plan.controls[0].step:
            return status
        coupling.copy_signals(plan, Row.NOW.value, Row.HALFWAY.value)
        coupling.copy_signals(plan, Row.NOW.value, Row.START.value)
        coupling.copy_signals(plan, Row.COARSE.value, Row.NOW.value)
    return single_steps.follow(plan, t, dt)


def _seek(plan: Plan, number: int, t: float) -> int:
    """Return the index of a series' last knot at or before `t`, or 0 if there is none."""
    series = plan.series[number]
    while series.cursor > 0 and plan.table[series.first_time + series.cursor] > t:
        series.cursor -= 1
    while series.cursor + 1 < series.count and plan.table[series.first_time + series.cursor + 1] <= t:
        series.cursor += 1
    return int(series.cursor)


def _first_knot(plan: Plan, after: float, before: float, otherwise: float) -> float:
    found = otherwise
    for number in range(len(plan.series)):
        series, knot = plan.series[number], _seek(plan, number, after)
        if plan.table[series.first_time + knot] <= after:
            knot += 1
        if knot < series.count and plan.table[series.first_time + knot] < min(before, found):
            found = plan.table[series.first_time + knot]
    return found


def _sample(plan: Plan, t: float) -> None:
    for number in range(len(plan.series)):
        series, knot = plan.series[number], _seek(plan, number, t)
        since = t - plan.table[series.first_time + knot]
        value = plan.table[series.first_value + knot]
        if series.linear and since > 0 and knot + 1 < series.count:
            span = plan.table[series.first_time + knot + 1] - plan.table[series.first_time + knot]
            value += since / span * (plan.table[series.first_value + knot + 1] - value)
        plan.signals[Row.NOW.value, series.signal] = value
