"""The energy balance of a run, accumulated from every step whether or not it is recorded."""

import math

import numpy as np

from heliofmu.models.constants import DAY, KWH
from heliofmu.models.variables import Ledger
from heliofmu.results.port_energy import PortEnergy
from heliofmu.simulation.stepping import Log, Simulation

_CLOSED = 1e-6
"""Steps whose balance closes this well cannot be the cause of a warning, so their junctions are not compared."""
_DELIVERED = ("solar", "electric", "heat")


def _key(instance: str, name: str, ledger: Ledger) -> str | None:
    """Return the name under which a term counts among the energies in, out or lost, or None if it is no such."""
    energy = name.removeprefix("E_")
    return {Ledger.IN: energy, Ledger.OUT: energy, Ledger.LOSS: f"{instance}_{energy}"}.get(ledger)


class EnergyBalance:
    """Each subsystem integrates its own terms. Here they are added up, with what open ports carry."""

    def __init__(self, simulation: Simulation) -> None:
        passed_on = simulation.energy_paths.passed_on
        self._terms = [
            (part.name, name, Ledger.TOTAL if f"{part.name}.{name}" in passed_on else variable.ledger)
            for part in simulation.parts.values()
            for name, variable in part.scalars.items()
            if variable.ledger
        ]
        names = [f"{instance}.{name}" for instance, name, _ in self._terms]
        self._columns = [simulation.master.column(name) for name in names]
        self.ports = PortEnergy(simulation)
        self._terms += self.ports.terms
        self._keys = [_key(*term) for term in self._terms]
        self._first = np.array([*map(simulation.master.get, names), *(0.0 for _ in self.ports.terms)], float)
        self._last = self._first
        self._weather = simulation.timeline.weather
        self._start = self._time = simulation.time
        self._month_ends: dict[str, Log] = {}
        price = simulation.scenario.economics and simulation.scenario.economics.price
        self._price = simulation.master.column(price) if price else None
        self._sold = [index for index, (_, _, ledger) in enumerate(self._terms) if ledger is Ledger.OUT]
        self.revenue = dict.fromkeys(_DELIVERED[1:], 0.0)
        """Revenue from each product, at each step's price."""
        self._names, self._midnight, self._day_ends = names, simulation.time, [self._first]

    def add(self, log: Log) -> None:
        """Accumulate a log of steps."""
        through_ports = self.ports.add(log)

        def totals(row: int | np.integer) -> Log:
            return np.concatenate([log[row, self._columns], through_ports[row]])

        changes = totals(-1) - self._last
        if abs(self._residual(changes)) > _CLOSED * self._sum(changes, Ledger.IN):
            self.ports.compare_junctions(log)
        for index in self._sold if self._price is not None else ():
            kwh = np.diff(log[:, self._columns[index]], prepend=self._last[index]) / KWH
            product = self._terms[index][1].removeprefix("E_")
            self.revenue[product] = self.revenue.get(product, 0.0) + float(kwh @ log[:, self._price])
        middles = (log[:, 0] + np.append(self._time, log[:-1, 0])) / 2
        months = self._weather.timestamps(middles).astype("datetime64[M]")
        for row in (*np.flatnonzero(months[1:] != months[:-1]), -1):
            self._last = self._month_ends[str(months[row])] = totals(row)
        self._time = log[-1, 0]
        whole_days = math.floor((self._time - self._midnight) / DAY + 1e-9)
        for day in range(max(whole_days - 1, 1), whole_days + 1):
            row = np.searchsorted(log[:, 0], self._midnight + day * DAY * (1 - 1e-9))
            self._day_ends = [self._day_ends[-1], totals(row)]
        self._midnight += whole_days * DAY

    def last_day(self) -> dict[str, float]:
        """Return each running total's increase over the last whole day, or an empty dictionary before there is one."""
        gains = np.diff(self._day_ends, axis=0)
        return dict(zip(self._names, gains[0].tolist(), strict=False)) if len(gains) else {}

    def _sum(self, changes: Log, *ledgers: Ledger) -> float:
        return float(
            sum(change for change, term in zip(changes.tolist(), self._terms, strict=True) if term[2] in ledgers)
        )

    def _by_key(self, changes: Log) -> dict[str, float]:
        energy = dict.fromkeys(_DELIVERED, 0.0)
        for change, key in zip(changes.tolist(), self._keys, strict=True):
            if key:
                energy[key] = energy.get(key, 0.0) + change / KWH
        return energy | {"stored": self._sum(changes, Ledger.STORED) / KWH}

    def energy_kwh(self) -> dict[str, float]:
        """Return energies (kWh): inputs and products by name, losses as `instance_name`, and the rise in `stored`."""
        return self._by_key(self._last - self._first)

    def totals_kwh(self) -> dict[str, float]:
        """Return what each subsystem's running totals have gained, by `instance.name`. An energy is in kWh."""
        return dict(zip(self._names, ((self._last - self._first) / KWH).tolist(), strict=False))

    def monthly_kwh(self) -> dict[str, dict[str, float]]:
        """Return the solar, electric and heat energy (kWh) of each calendar month."""
        month_ends = dict(self._month_ends)
        if len(month_ends) > 2:
            # Weather stamped in UTC, or at instants, can extend a few hours into the adjacent months.
            first, *_, before_last, last = month_ends
            opening, closing = self._weather.timestamps(np.array([self._start + DAY / 2, self._time - DAY / 2]))
            if str(closing)[:7] != last:
                month_ends[before_last] = month_ends.pop(last)
            if str(opening)[:7] != first:
                del month_ends[first]
        ends = np.array([self._first, *month_ends.values()])
        months = zip(month_ends, map(self._by_key, np.diff(ends, axis=0)), strict=True)
        return {month: {key: energy[key] for key in _DELIVERED} for month, energy in months}

    def terms(self) -> list[dict[str, str | float]]:
        """Return every term of the balance (kWh), with its subsystem and kind."""
        return [
            {"instance": instance, "name": name.removeprefix("E_"), "kind": ledger.value, "kwh": float(change) / KWH}
            for change, (instance, name, ledger) in zip(self._last - self._first, self._terms, strict=True)
            if ledger is not Ledger.TOTAL
        ]

    def residual(self) -> float:
        """The energy that came in, less what went out or was stored, J."""
        return self._residual(self._last - self._first)

    def _residual(self, changes: Log) -> float:
        return self._sum(changes, Ledger.IN) - self._sum(changes, Ledger.OUT, Ledger.LOSS, Ledger.STORED)

    def balance_error(self) -> float:
        """Return the balance's residual as a fraction of the energy in, or of the energy out if that is larger."""
        changes = self._last - self._first
        entered = self._sum(changes, Ledger.IN)
        left = self._sum(changes, Ledger.OUT, Ledger.LOSS)
        # In an idle plant, the residual is only the rounding error of its stored energy.
        rounding = 1e-6 * self._sum(np.abs(self._last), Ledger.STORED)
        return abs(self.residual()) / max(entered, abs(left), rounding, 1.0)

    def time_on(self) -> float:
        """Return the longest operating time (s) that any subsystem reports."""
        changes = zip(self._last - self._first, self._terms, strict=True)
        return max((float(change) for change, term in changes if term[1] == "time_on"), default=0.0)
