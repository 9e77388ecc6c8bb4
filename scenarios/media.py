"""The medium of each fluid loop: inherited where a subsystem leaves it unset, and checked to agree."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from heliofmu.models.ports import Medium
from heliofmu.orchestrator.system import split
from heliofmu.scenarios.findings import Findings
from heliofmu.scenarios.streams import Link
from heliofmu.scenarios.subsystems import Part
from heliofmu.support.expressions import is_expression
from heliofmu.support.graphs import connected_groups


class _Carrier(NamedTuple):
    """One subsystem's side of a loop."""

    part: Part
    medium: Medium

    def choice(self, value: Any) -> str:
        """The name of the medium, for a value of its parameter as written or as a number."""
        if not self.medium.parameter:
            return self.medium.name
        choices = self.part.scalars[self.medium.parameter].choices
        spelt = str(value).strip().lower().replace("-", "_").replace(" ", "_")
        return next((name for name, number in choices.items() if value == number or spelt == str(number)), spelt)

    @property
    def default(self) -> str:
        return self.choice(self.medium.parameter and self.part.scalars[self.medium.parameter].start)

    def admits(self, name: str) -> bool:
        if not self.medium.parameter:
            return name == self.medium.name
        return name in self.part.scalars[self.medium.parameter].choices and name not in self.medium.refuses


def _carrier(port: str, parts: Mapping[str, Part]) -> _Carrier:
    instance, key = split(port)
    return _Carrier(parts[instance], parts[instance].ports[key].medium or Medium())


def medium_name(port: str, parts: Mapping[str, Part]) -> str:
    """The name of the fluid at `instance.port`."""
    part, medium = carrier = _carrier(port, parts)
    return carrier.choice(part.values[medium.parameter]) if medium.parameter in part.values else carrier.default


def medium_settings(port: str, parts: Mapping[str, Part]) -> dict[str, Any]:
    """The values of the settings that go with the fluid at `instance.port`, by meaning. A table is a flat tuple."""
    part, medium = _carrier(port, parts)
    settings: dict[str, Any] = {}
    for meaning, key in medium.settings.items():
        variable = part.variables.get(key) or part.scalars.get(key)
        names = variable.elements() if variable else [name for name in part.scalars if name.startswith(f"{key}[")]
        if values := [part.values.get(name, part.scalars[name].start) for name in names]:
            settings[meaning] = values[0] if key in part.scalars else tuple(values)
    return settings


def inherit_media(parts: Mapping[str, Part], links: Sequence[Link]) -> dict[str, Part]:
    """Give each subsystem the fluid of its loop, and the settings that go with it, where it has none of its own."""
    from_loop: dict[str, dict[str, Any]] = {name: {} for name in parts}
    for loop in _loops(parts, links):
        # Those that cannot take the loop's fluid agree on another, so that an error names only where the two meet.
        waiting = loop
        while fluid := _fluid_of(waiting):
            if not (takers := [each for each in waiting if is_expression(fluid) or each.admits(fluid)]):
                break
            for carrier in (each for each in takers if each.medium.parameter and fluid != each.default):
                from_loop[carrier.part.name][carrier.medium.parameter] = fluid
            waiting = [each for each in waiting if each not in takers]
        for meaning in dict.fromkeys(meaning for each in loop for meaning in each.medium.settings):
            holders = [(each.part, each.medium.settings[meaning]) for each in loop if meaning in each.medium.settings]
            leaders, takers_of_setting = _stated(holders), holders
            if not leaders:
                # Some may follow one that keeps its default. The others then do so too.
                leaders = [(part, key) for part, key in holders if key in part.given]
                followed = {name for part, key in leaders for name in re.findall(r"\w+\.\w+", part.given[key])}
                takers_of_setting = [(part, key) for part, key in holders if f"{part.name}.{key}" not in followed]
            for leader, its_key in leaders[:1]:
                for part, key in takers_of_setting:
                    if key in part.variables and not any(name.startswith(f"{key}[") for name in part.given):
                        from_loop[part.name][key] = leader.given[its_key]
    return {name: dataclasses.replace(part, given={**from_loop[name], **part.given}) for name, part in parts.items()}


def _loops(parts: Mapping[str, Part], links: Sequence[Link]) -> list[list[_Carrier]]:
    def side(port: str) -> tuple[str, str]:
        return split(port)[0], _carrier(port, parts).medium.parameter or _carrier(port, parts).medium.name

    groups = connected_groups([side(link.inlet), side(link.outlet)] for link in links if link.same_fluid)
    loops = []
    for group in groups:
        loop = []
        for instance, key in sorted(group, key=lambda each: list(parts).index(each[0])):
            media = [port.medium for port in parts[instance].ports.values() if port.medium]
            same = [medium for medium in media if key == (medium.parameter or medium.name)]
            loop.append(_Carrier(parts[instance], max(same, key=lambda medium: medium.leads)))
        loops.append(loop)
    return loops


def _stated(holders: Sequence[tuple[Part, str]]) -> list[tuple[Part, str]]:
    """The parameters that the scenario sets, but for those that only follow another of them."""
    names = {f"{part.name}.{key}" for part, key in holders}

    def follows(given: Any) -> bool:
        return is_expression(given) and not names.isdisjoint(re.findall(r"\w+\.\w+", given))

    return [(part, key) for part, key in holders if key in part.given and not follows(part.given[key])]


def _fluid_of(loop: Sequence[_Carrier]) -> str | None:
    """The name of the loop's fluid, or a formula for it. None leaves each subsystem its default."""
    for part, key in _stated([(each.part, each.medium.parameter) for each in loop if each.medium.parameter]):
        carrier = next(each for each in loop if each.part is part and each.medium.parameter == key)
        return f"={part.name}.{key}" if is_expression(part.given[key]) else carrier.choice(part.given[key])
    unset = [each for each in loop if each.medium.parameter not in each.part.given]
    fitting = [each for each in unset if all(other.admits(each.default) for other in loop)]
    leading = [each for each in fitting if each.medium.leads]
    # Where a receiver fits no other part, its fluid still goes to the rest, so that only the misfit is named.
    defaults = {each.default for each in leading or fitting or [each for each in unset if each.medium.leads]}
    return defaults.pop() if len(defaults) == 1 else None


def check_media(findings: Findings, parts: Mapping[str, Part], links: Sequence[Link]) -> None:
    """Note each fluid that a subsystem cannot carry, or else each link whose two ports carry different fluids."""
    refused = [
        (part.name, port.medium.parameter, name)
        for part in parts.values()
        for key, port in part.ports.items()
        if port.medium and (name := medium_name(f"{part.name}.{key}", parts)) in port.medium.refuses
    ]
    for instance, key, name in refused:
        findings.complain(instance, key, f"{key}: this model cannot carry {name}.")
    for link in (link for link in links if link.same_fluid and not refused):
        taken, given = (medium_name(port, parts) for port in link[:2])
        if taken != given:
            ends = [_carrier(port, parts) for port in link[:2]]
            fixes = [
                f'set {end.part.name}.{end.medium.parameter} = "{name}"'
                for end, name in zip(ends, (given, taken), strict=True)
                if end.admits(name)
            ]
            advice = " or ".join([*fixes[:1], "put a heat-exchanger between them"])
            problem = f"{link.inlet} carries {taken}, but {link.outlet} carries {given}."
            findings.complain("connections", link.inlet, f"{problem} {advice[0].upper()}{advice[1:]}.")
