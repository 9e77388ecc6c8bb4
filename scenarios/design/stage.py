"""The step in reading a scenario that applies `[design]`, and traces its heliostat fields."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from types import ModuleType

from heliofmu.inputs.weather import WeatherOptions
from heliofmu.models.collector.heliostat_field import HeliostatField
from heliofmu.scenarios.design import heliostat_fields
from heliofmu.scenarios.design.aims import USUAL_DNI, Aims
from heliofmu.scenarios.design.draft import Draft
from heliofmu.scenarios.design.rules import KEY_CLASSES
from heliofmu.scenarios.findings import Findings, validate
from heliofmu.scenarios.heliostats.field import Field
from heliofmu.scenarios.streams import Link
from heliofmu.scenarios.subsystems import Parts
from heliofmu.support.errors import InputError
from heliofmu.support.plugins import plugin, plugin_names

_RULES = "heliofmu.scenarios.design.rules"
_FIGURES = {"power": "power_w", "solar_multiple": "solar_multiple", "storage_hours": "storage_hours"}
_NEAR_ENOUGH = 0.05


@dataclass(frozen=True)
class Design:
    """A plant's sizes, whether `[design]` chose them or not."""

    sizes: dict[str, float] = field(default_factory=dict)
    """By names that end in their units."""
    chosen: dict[str, float] = field(default_factory=dict)
    """The parameters that `[design]` set."""
    fields: dict[str, Field] = field(default_factory=dict)
    """The traced heliostat fields, by collector."""
    dni: float = USUAL_DNI
    notes: list[str] = field(default_factory=list)
    """Warnings."""


def apply_design(
    findings: Findings, parts: Parts, links: Sequence[Link], weather: WeatherOptions | None
) -> tuple[Parts, Design]:
    """Return the subsystems with their designed sizes and traced tables, and the design. Problems are noted."""
    layers = findings.layers
    is_asked = layers.has_section("design")
    aims = validate(Aims, layers.tables["design"], findings, "design") if is_asked else Aims()
    if findings.problems or aims is None or weather is None:
        return parts, Design()
    draft = Draft(layers, parts, links, weather, aims)
    collectors = draft.find_all(HeliostatField)
    for name in collectors:
        with findings.checking(name, "layout"):
            heliostat_fields.apply_layout(draft, name)
        with findings.checking(name, "towers"):
            heliostat_fields.apply_towers(draft, name)
        heliostat_fields.apply_aperture(draft, name)
    rules = _rules_for(draft, parts)
    if is_asked and not findings.problems:
        with findings.checking("design", "", named=False):
            _resize(draft, rules)
    fields = {}
    for name in collectors if not findings.problems else ():
        with findings.checking(name, "layout", named=name in draft.layouts):
            if heliostat_fields.is_traced(draft, name):
                fields[name] = heliostat_fields.traced_field(draft, name)
    if findings.problems:
        return parts, Design()

    sizes: dict[str, float] = {}
    with contextlib.suppress(InputError, ValueError, ArithmeticError):  # a plant that cannot work has no ratings
        sizes = rules.describe(draft) if rules else {}
    sizes = {name: value if isinstance(value, int) else float(value) for name, value in sizes.items()}
    sizes = {name: value for name, value in sizes.items() if math.isfinite(value)}
    if len(collectors) == 1:
        sizes |= heliostat_fields.describe_field(draft, collectors[0], fields.get(collectors[0]))
    notes = [*draft.notes, *_missed_aims(aims, sizes)]
    notes += [note for name in collectors for note in heliostat_fields.doubts(draft, name, fields.get(name))]
    for values in [heliostat_fields.traced_values(draft, name, traced) for name, traced in fields.items()]:
        for name, own in values.items():
            draft.parts[name].values |= own
    return draft.parts, Design(sizes, draft.chosen, fields, draft.dni, notes)


def _rules_for(draft: Draft, parts: Parts) -> ModuleType | None:
    classes = {base.__name__ for part in parts.values() if part.model for base in part.model.__mro__}
    likely = [name for name in plugin_names(_RULES) if KEY_CLASSES.get(name, "Subsystem") in classes]
    modules = (plugin(_RULES, name, "family") for name in likely)
    return next((module for module in modules if module.applies(draft)), None)


def _resize(draft: Draft, rules: ModuleType | None) -> None:
    if rules is None:
        raise InputError(
            f"there are no design rules for a plant of these subsystems, only for: {', '.join(plugin_names(_RULES))}. "
            "Set its sizes as parameters."
        )
    try:
        rules.resize(draft)
    except InputError as error:
        raise InputError(*(f"this plant cannot be built: {problem}" for problem in error.problems)) from None
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"this plant has no design point with these parameters: {error}.") from None


def _missed_aims(aims: Aims, sizes: dict[str, float]) -> list[str]:
    notes = []
    for key, figure in _FIGURES.items():
        wanted, reached = getattr(aims, key), sizes.get(figure)
        if wanted and reached is None:
            notes.append(f"design.{key} has no effect, since this plant has no part that the design can size for it.")
        elif wanted is not None and not math.isclose(wanted, reached or 0.0, rel_tol=_NEAR_ENOUGH, abs_tol=1e-9):
            notes.append(
                f"design.{key} is {wanted:g}, but the plant has {reached:.4g}: a parameter that you set wins over the "
                "designed one, and some parts come only in whole numbers."
            )
    return notes
