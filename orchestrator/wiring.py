"""Building the compiled loop's `Plan` from model descriptions and connections."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heliofmu.orchestrator import loop_memory
from heliofmu.orchestrator.description import Description
from heliofmu.orchestrator.loop_memory import CAUTIOUS, LAG_TOLERANCE, SHORTEST, Method, Pace, Plan, Row
from heliofmu.orchestrator.order import execution_order
from heliofmu.orchestrator.system import Connection, Series, Settings, by_instance, split
from heliofmu.orchestrator.turns import algebraic_loops, plan_turns
from heliofmu.orchestrator.variables import ScalarVariable
from heliofmu.support.errors import InputError, suggest
from heliofmu.support.packing import Packer

_DIRECT_TYPES = ("Real", "Integer", "Boolean", "Float64", "Int32")
"""The types that the loop passes itself. FMI 3's Boolean is not among them, being a single byte."""
_METHODS = {"iterative": Method.ITERATIVE, "gauss-seidel": Method.GAUSS_SEIDEL, "jacobi": Method.JACOBI}

UNIT_FUNCTIONS = {
    "do_step": "fmi2DoStep",
    "get_state": "fmi2GetFMUstate",
    "set_state": "fmi2SetFMUstate",
    "free_state": "fmi2FreeFMUstate",
    "get_boolean_status": "fmi2GetBooleanStatus",
    "get_real_status": "fmi2GetRealStatus",
}


class Wiring:
    """A `Plan`, with the names of its signals and links. The caller fills in the FMUs' addresses."""

    def __init__(
        self,
        descriptions: Mapping[str, Description],
        connections: Sequence[Connection],
        series: Mapping[str, Series],
        watched: Iterable[str],
        settings: Settings,
        log_rows: int,
        readings: Sequence[Connection] = (),
    ) -> None:
        """`readings` are connections that lead out of the system. Their links come last.

        The log has a row to spare beyond `log_rows`, since a step under error control fills two.
        """
        self._descriptions = descriptions
        self._connections = {connection.target: connection for connection in connections}
        wanted = dict.fromkeys([*(connection.source for connection in (*connections, *readings)), *watched])
        self._check(connections, [name for name in wanted if name not in series])

        self.turns, self.settings = plan_turns(descriptions, connections, settings)
        self.loops = algebraic_loops(descriptions, connections, declared_only=False)
        """The outputs of each algebraic loop that the FMUs' descriptions allow for."""
        followers = {name for name, turn in self.turns.items() if turn.pace == Pace.FOLLOWS}
        self._controlled = {each.source for each in connections if split(each.target)[0] not in followers}
        """The signals whose error sets the step. What is only recorded or followed must not change the result."""
        self.order = execution_order(list(descriptions), connections)
        self.signals: dict[str, int] = {}
        self.links: dict[str, int] = {}
        self.batch_functions: list[tuple[str, str]] = []
        """The instance and the FMI function of each batch. A bridged batch has only the verb, Get or Set."""
        self.batch_variables: list[list[str]] = []
        self._batches: list[tuple[int, ...]] = []
        self._references: list[int] = []

        live = {connection.source for connection in connections if not connection.sampled}
        units = np.zeros(len(self.order), loop_memory.UNIT)
        outputs_of, inputs_of = (
            by_instance(name for name in wanted if name not in series),
            by_instance(self._connections),
        )
        for unit, instance in zip(units, self.order, strict=True):
            outputs, inputs = outputs_of[instance], inputs_of[instance]
            # An FMU that steps once has all its outputs read at its turn.
            late = [name for name in outputs if name not in live and instance not in self.turns]
            unit["first_link"], unit["end_link"] = len(self.links), len(self.links) + len(inputs)
            unit["first_input"] = self._add_batches("Set", inputs, self.links)
            unit["first_live"] = self._add_batches("Get", [n for n in outputs if n not in late], self.signals)
            unit["first_late"] = self._add_batches("Get", late, self.signals)
            unit["end"] = len(self._batches)
            self._note_abilities(unit, instance)
        series_records, table = self._tabulate({name: series[name] for name in wanted if name in series})
        links, tears = self._link()
        self.links |= {each.target: len(links) + index for index, each in enumerate(readings)}
        outward = [(self.signals[each.source], Row.NOW, each.gain, each.offset, 0, 0) for each in readings]
        links = np.append(links, np.array(outward, loop_memory.LINK))

        self.block, self.plan = loop_memory.pack(
            Plan(
                controls=_control(self.settings, units, log_rows),
                units=units,
                batches=np.array(self._batches, loop_memory.BATCH),
                links=links,
                tears=tears,
                series=series_records,
                references=np.array(self._references, "u4"),
                integers=np.zeros(max(len(self._references), 2), "i4"),
                inputs=np.full(len(links), np.nan),
                signals=self._signal_rows(),
                secants=np.zeros((4 * loop_memory.HISTORY, max(len(tears), loop_memory.HISTORY))),
                table=table,
                log=np.empty((log_rows + 1 if log_rows else 0, 1 + len(self.signals))),
            )
        )

    def variable(self, name: str) -> ScalarVariable:
        """Return the variable called `instance.name`, or raise InputError with a suggestion."""
        instance, variable = split(name)
        if instance not in self._descriptions:
            raise InputError(f'unknown instance "{instance}" in "{name}".{suggest(instance, self._descriptions)}')
        scalars = self._descriptions[instance].variables
        if variable not in scalars:
            raise InputError(f'{instance} has no variable "{variable}".{suggest(variable, scalars)}')
        return scalars[variable]

    def _check(self, connections: Sequence[Connection], outputs: list[str]) -> None:
        for connection in connections:
            if self._connections[connection.target] is not connection:
                raise InputError(f"{connection.target} is connected twice.")
            if self.variable(connection.target).causality != "input":
                raise InputError(f"{connection.target} is not an input.")
        for name in outputs:
            self.variable(name)

    def is_text(self, name: str) -> bool:
        """Return whether a variable or series is a string, for which signals and logs hold a number."""
        return split(name)[0] in self._descriptions and self.variable(name).type == "String"

    def _note_abilities(self, unit: Any, instance: str) -> None:
        description = self._descriptions[instance]
        unit["is_fmi3"] = description.version == 3 and not description.is_model_exchange
        unit["overwrites_state"] = description.is_own_native and not description.is_model_exchange
        unit["may_stop"], unit["knows_stop"] = description.may_ask_to_stop, description.takes_stop_time
        unit["stop_time"], unit["whole_steps"] = math.inf, not description.varies_step
        if turn := self.turns.get(instance):
            unit["pace"], unit["in_loop"], unit["probed"] = turn.pace, turn.in_loop, turn.probed

    def _add_batches(self, verb: str, names: list[str], numbers: dict[str, int]) -> int:
        """Group variables into one FMI call per type, numbering them. Returns the first batch's index."""
        first = len(self._batches)
        groups: dict[str | None, list[str]] = {kind: [] for kind in (*_DIRECT_TYPES, None)}
        for name in names:
            groups[self._direct_type(name)].append(name)
        for kind, group in groups.items():
            if group:
                instance, as_doubles = split(group[0])[0], kind in ("Real", "Float64", None)
                self._batches.append((0, as_doubles, len(self._references), len(numbers), len(group), 1))
                function = f"fmi{self._descriptions[instance].version}{verb}{kind}" if kind else verb
                self.batch_functions.append((instance, function))
                self.batch_variables.append([split(name)[1] for name in group])
                self._references += [self.variable(name).reference for name in group]
                numbers.update({name: len(numbers) + index for index, name in enumerate(group)})
        return first

    def _direct_type(self, name: str) -> str | None:
        """Return the type with which the loop gets or sets a variable itself, or None if it needs the bridge."""
        description, scalar = self._descriptions[split(name)[0]], self.variable(name)
        is_byte = description.version == 3 and scalar.fmi_type == "Boolean"
        if description.is_model_exchange or is_byte or scalar.array_size > 1 or scalar.fmi_type not in _DIRECT_TYPES:
            return None
        return scalar.fmi_type

    def _tabulate(self, series: Mapping[str, Series]) -> tuple[Any, NDArray[np.float64]]:
        table, records = Packer(), []
        for name, each in series.items():
            self.signals[name] = len(self.signals)
            places = table.place(each.times), table.place(each.values), len(each.times)
            scale = np.abs(each.values).max() if name in self._controlled else 0.0
            records.append((self.signals[name], *places, 0, each.linear, scale))
        return np.array(records, loop_memory.SERIES), table.packed()

    def _link(self) -> tuple[Any, Any]:
        position = {instance: index for index, instance in enumerate(self.order)}
        links, tears = [], {}
        for connection in (self._connections[target] for target in self.links):
            source, target = (position.get(split(name)[0], -1) for name in (connection.source, connection.target))
            row = Row.START if connection.sampled else Row.GUESS if source >= target else Row.NOW
            # Either end may be the one that knows how large the value is.
            nominal = self.variable(connection.target).nominal
            if source >= 0 and (declared := self.variable(connection.source).nominal) != 1:
                nominal = abs(connection.gain) * declared or nominal
            links.append((self.signals[connection.source], row, connection.gain, connection.offset, nominal, 0))
            if row == Row.GUESS:
                tears[connection.source] = self._tear(connection)
        return np.array(links, loop_memory.LINK), np.array(list(tears.values()), loop_memory.TEAR)

    def _tear(self, connection: Connection) -> tuple[float, ...]:
        """Return the record of a guessed signal, bounded by the declared ranges of both ends of its connection."""
        source, target = self.variable(connection.source), self.variable(connection.target)
        low, high = source.minimum, source.maximum
        if connection.gain > 0:
            low = max(low, (target.minimum - connection.offset) / connection.gain)
            high = min(high, (target.maximum - connection.offset) / connection.gain)
        return self.signals[connection.source], source.type == "Real", source.nominal, low, high, 0, 0, 0

    def _signal_rows(self) -> NDArray[np.float64]:
        rows = np.zeros((len(Row), len(self.signals)))
        for name in self._controlled:
            if split(name)[0] in self._descriptions and self.variable(name).type == "Real":
                rows[Row.ERROR_SCALE, self.signals[name]] = self.variable(name).nominal
        return rows


def _control(settings: Settings, units: Any, log_rows: int) -> Any:
    control = np.zeros(1, loop_memory.CONTROL)
    control["method"], control["fixed_step"] = _METHODS[settings.algorithm], settings.fixed_step
    control["time"] = control["start"] = settings.start
    control["step"] = control["next_step"] = settings.step
    control["tolerance"] = settings.tolerance or 0.0
    # Keep the iteration's residual well below the tolerance, so that it is not mistaken for step error.
    control["coupling_tolerance"] = min(settings.coupling_tolerance, 0.01 * (settings.tolerance or 1.0))
    control["log_limit"] = log_rows
    control["stop"], control["shortest_taken"] = math.inf if settings.stop is None else settings.stop, math.inf
    control["read_once"] = np.isin(units["pace"], (Pace.LEADS, Pace.WAITS)).sum()
    control["followers"], control["looped"] = (units["pace"] == Pace.FOLLOWS).sum(), units["in_loop"].sum()
    control["lag_tolerance"] = settings.tolerance or LAG_TOLERANCE
    control["lag_floor"] = settings.step * (1 if settings.fixed_step else SHORTEST if settings.tolerance else CAUTIOUS)
    if units["in_loop"].any() and not settings.fixed_step:
        control["next_step"] = CAUTIOUS * settings.step
    return control
