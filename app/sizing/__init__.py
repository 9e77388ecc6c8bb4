"""First sizes of each plant's parts."""

from dataclasses import dataclass, field
from typing import Any

from heliofmu.scenarios.scenario import Scenario
from heliofmu.support.errors import InputError
from heliofmu.support.plugins import plugin, plugin_names

_PLANTS = "heliofmu.sizing.plants"


@dataclass(frozen=True)
class Sizing:
    values: dict[str, Any]
    """By a name that ends in its unit. Each is a number, or a table as a list of rows (dictionaries)."""
    notes: list[str] = field(default_factory=list)
    figures: dict[str, Any] = field(default_factory=dict)
    """Plotly figures by title."""


def size(scenario: Scenario, target: float | None = None) -> Sizing:
    """`target` is the plant's own design goal, such as a discharge efficiency."""
    models = [part.model for part in scenario.parts.values() if part.model]
    for name in plugin_names(_PLANTS):
        module = plugin(_PLANTS, name, "plant")
        if any(issubclass(model, module.MODELS) for model in models):
            sizing: Sizing = module.size(scenario, target)
            return sizing
    raise InputError(f"There is no sizing for {scenario.name}, only for: {', '.join(plugin_names(_PLANTS))}.")
