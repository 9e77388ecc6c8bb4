"""Capital cost, the levelised cost of electricity or heat, and what the plant earns. All are before tax."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from heliofmu.models.constants import DAY
from heliofmu.results.cash_flow import CashFlow, Stream
from heliofmu.results.energy_balance import EnergyBalance
from heliofmu.scenarios.economics import Economics

if TYPE_CHECKING:
    from heliofmu.inputs.series import Series

YEAR = 365 * DAY


def annuity(rate: float, years: float) -> float:
    """Return the capital recovery factor (1/year) for a discount `rate`, with payments at each year's end."""
    return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years


def appraise(
    terms: Economics,
    capital: dict[str, float | None],
    operating: dict[str, float | None],
    balance: EnergyBalance,
    duration: float,
    price: Series | None = None,
) -> dict[str, Any]:
    """Return the summary's `economics` section, scaling a run of `duration` (s) to every year of the plant's life.

    `capital` holds the direct costs, and `operating` the costs that arose during the run. `price` is the
    series at which the product is sold, if a series gives that.
    """
    energy, per_year = balance.energy_kwh(), terms.availability * YEAR / duration if duration else 0.0
    product = terms.product or ("heat" if energy["heat"] > 0 else "electric")
    costs = [*capital.items(), *operating.items()]
    notes = [f"{name} has no cost. Give it one as economics.capital.{name}." for name in terms.uncosted]
    notes += [f"The cost of {name} has no finite value." for name, cost in costs if cost is None]
    if duration < 0.99 * YEAR:
        notes.append(f"The yearly costs are scaled up from a run of {duration / DAY:.4g} day{'s' * (duration != DAY)}.")

    revenue = balance.revenue[product] if terms.price else None
    if terms.fixed_price is not None:
        revenue = terms.fixed_price * energy[product]
    running, rate = sum(cost or 0.0 for cost in operating.values()), terms.exchange_rate or 1.0
    made, levelised = Stream(per_year * energy[product], 1 - terms.degradation), "lcoh" if product == "heat" else "lcoe"
    section: dict[str, Any] = {"currency": terms.currency, "capital_cost": None, "annual_cost": None, levelised: None}
    if revenue is not None:
        currency = (price.price.currency.strip("$") if price and price.price else "") or terms.currency
        if currency != terms.currency and terms.exchange_rate is None:
            notes.append(
                f"The revenue is in {currency} and the costs are in {terms.currency}, taken one for one. "
                f"Give economics.exchange_rate, in {terms.currency} for each {currency}."
            )
        section |= {"revenue": revenue, "revenue_currency": currency}
        section |= {"net_revenue": revenue - running} if operating else {}
    if all(cost is not None for _, cost in costs):
        totals = balance.totals_kwh()
        drawn = sum(totals.get(f"{name}.E_electric", 0.0) for name in terms.backups) - energy["electric"]
        bought = terms.electricity_price * drawn if product == "heat" else 0.0
        whole = (terms, sum(cost or 0.0 for cost in capital.values()), made, per_year * (rate * running + bought))
        spent = _spending(*whole)
        section["capital_cost"] = spent.invested
        section["annual_cost"] = -spent.net_present_value(terms.discount_rate) * annuity(
            terms.discount_rate, terms.lifetime
        )
        section[levelised] = _levelised(*whole)
        if product == "heat" and terms.backups:
            solar = energy["heat"] - sum(totals.get(f"{name}.E_given", 0.0) for name in terms.backups)
            direct, other = (
                sum(cost or 0.0 for name, cost in each.items() if name not in terms.backups)
                for each in (capital, operating)
            )
            section["lcoh_solar"] = _levelised(
                terms, direct, made._replace(first=per_year * solar), per_year * (rate * other + bought)
            )
        if revenue is not None:
            income = Stream(per_year * rate * revenue, made.growth * (1 + terms.escalation))
            section |= _returns(spent._replace(streams=[*spent.streams, income]), terms.discount_rate)
    return section | {
        "basis": "before tax and financing, in money of constant value",
        "capital": capital,
        **({"operating": operating} if operating else {}),
        "sources": terms.sources,
        "notes": notes,
    }


def _spending(terms: Economics, direct: float, made: Stream, running: float) -> CashFlow:
    """The cash flow without income, for a `direct` capital cost, the kWh `made`, and other `running` costs a year."""
    rise = 1 + terms.cost_escalation
    streams = [
        Stream(-terms.upkeep * direct - running, rise),
        Stream(-terms.upkeep_per_kwh * max(made.first, 0.0), rise * made.growth),
    ]
    return CashFlow(direct * (1 + terms.indirect), streams, terms.lifetime)


def _levelised(terms: Economics, direct: float, made: Stream, running: float) -> float | None:
    """The cost of each kWh, from the arguments of `_spending`, or None if nothing is made."""
    spent = _spending(terms, direct, made, running)
    kwh = made.present_value(terms.discount_rate, spent.years)
    return -spent.net_present_value(terms.discount_rate) / kwh if kwh > 0 else None


def _returns(cash: CashFlow, rate: float) -> dict[str, Any]:
    return {
        "npv": cash.net_present_value(rate),
        "irr": cash.internal_rate_of_return(),
        "payback_years": cash.payback(),
        "discounted_payback_years": cash.payback(rate),
        "cash_flow": cash.yearly(),
    }
