"""Salt that melts and freezes in finned tubes."""

import math

from heliofmu.models import Array, energy_loss, energy_stored, outlet, parameter, scratch, state
from heliofmu.models.numerics import clip
from heliofmu.models.properties import air
from heliofmu.models.storage.air_store import AirStore

SHELLS = 8
_SOURCE = "lithium nitrate; Famiglietti, 3.5"
_THERMOSTAT_TRIALS = 3

# Twice the logarithm of the ratio of radii across each half of each shell.
_OUTER_HALF = tuple(math.log(within / (within - 0.5)) for within in range(SHELLS, 0, -1))
_INNER_HALF = tuple(math.log((within - 0.5) / (within - 1)) for within in range(SHELLS, 1, -1))


class LatentStore(AirStore):
    """Shell-and-tube store, by the enthalpy method. Air passes the casing, and then the finned tubes.

    Each takes m cp (1 - exp(-UA / (m cp))) (T_air - T). The tubes conduct into eight shells of salt of
    equal mass, whose state is their enthalpy. Each part of a step is implicit in Chernoff's way: it
    solves for the salt as if none melted, and books the heat so found as enthalpy.
    """

    salt_mass: float = parameter(13.48, "kg", "In all the tubes", above=0, source=_SOURCE)
    T_melt: float = parameter(527.0, "K", "Of the salt", above=0, source=_SOURCE)
    latent_heat: float = parameter(360e3, "J/kg", "Of melting", above=0, source=_SOURCE)
    cp_solid: float = parameter(1490.0, "J/(kg.K)", "Of the salt", above=0, source=_SOURCE)
    cp_liquid: float = parameter(2000.0, "J/(kg.K)", "Of the melt", above=0, source="assumed")
    k_solid: float = parameter(1.348, "W/(m.K)", "Of the salt", above=0, source=_SOURCE)
    k_liquid: float = parameter(2.96, "W/(m.K)", "Of the melt, with its convection", above=0, source=_SOURCE)
    tube_length: float = parameter(
        1.88, "m", "Filled, of all the tubes together", above=0, source="assumed: 4 x 0.47 m"
    )
    steel_capacity: float = parameter(17.8e3, "J/K", "Of tubes and fins", above=0, source="Famiglietti, 5.9")
    UA_steel: float = parameter(60.0, "W/K", "From the air to the tubes", above=0, calibrated=True)
    casing_capacity: float = parameter(54.3e3, "J/K", "Of the vessel", above=0, calibrated=True)
    UA_casing: float = parameter(40.0, "W/K", "From the air to the vessel", at_least=0, calibrated=True)
    UA_loss: float = parameter(1.0, "W/K", "From the vessel to the surroundings", at_least=0, source="assumed")
    T_start: float = parameter(303.15, "K", "Of everything", above=0)
    substep: float = parameter(5.0, "s", "The longest part of a step", at_least=0.01)

    melt_fraction: float = outlet("1", "Share of the salt that is molten", within=(0, 1))
    T_casing: float = outlet("K", "The vessel")
    T_steel: float = outlet("K", "Tubes and fins")
    E_stored: float = energy_stored("In salt, tubes and vessel")
    E_wall: float = energy_loss("From the vessel")

    h_salt: Array = state("J/kg", "From the wall inwards; zero when solid at the melting point", size=SHELLS)
    lean: Array = scratch(SHELLS, "How each shell follows the one outside it")
    T_free: Array = scratch(SHELLS, "The rest of its new temperature")

    def initialize(self, t: float) -> None:
        above = self.T_start - self.T_melt
        self.h_salt[:] = self.cp_solid * above if above <= 0 else self.latent_heat + self.cp_liquid * above
        self.T_casing = self.T_steel = self.T_start
        self.report_state()

    def step(self, t: float, dt: float) -> None:
        parts, heat_taken, self.share = math.ceil(dt / self.substep), 0.0, 0.0
        for _ in range(parts):
            share = self.set_valve() if self.valves_open else 0.0
            heat_taken += self.pass_air(share * self.m_flow, dt / parts)
            self.share += share / parts
        self.deliver(heat_taken, dt)
        self.report_state()

    def uptake(self, m_flow: float, UA: float, T_air: float, T: float) -> float:
        """W for each kelvin that the air arrives warmer."""
        capacity_rate = m_flow * air.mean_cp(T_air, T) if m_flow > 0 else 0.0
        return -capacity_rate * math.expm1(-UA / capacity_rate) if capacity_rate > 0 else 0.0

    def after(self, m_flow: float, T_air: float, power: float) -> float:
        return air.temperature(air.enthalpy(T_air) - power / m_flow) if m_flow > 0 else T_air

    def set_valve(self) -> float:
        share = self.share_for(air.enthalpy(self.T_steel))
        for _ in range(_THERMOSTAT_TRIALS if self.thermostatic and share > 0 else 0):
            m_flow, T = share * self.m_flow, self.T_in
            T = self.after(m_flow, T, self.uptake(m_flow, self.UA_casing, T, self.T_casing) * (T - self.T_casing))
            T = self.after(m_flow, T, self.uptake(m_flow, self.UA_steel, T, self.T_steel) * (T - self.T_steel))
            share = self.share_for(air.enthalpy(T))
        return share

    def pass_air(self, m_flow: float, dt: float) -> float:
        """Return the heat that the air gives, J."""
        uptake, held = self.uptake(m_flow, self.UA_casing, self.T_in, self.T_casing), self.casing_capacity / dt
        pull = held * self.T_casing + uptake * self.T_in + self.UA_loss * self.T_amb
        self.T_casing = pull / (held + uptake + self.UA_loss)
        self.E_wall += self.UA_loss * (self.T_casing - self.T_amb) * dt
        to_casing = uptake * (self.T_in - self.T_casing)

        T_air = self.after(m_flow, self.T_in, to_casing)
        uptake = self.uptake(m_flow, self.UA_steel, T_air, self.T_steel)
        self.conduct(uptake, T_air, dt)
        return (to_casing + uptake * (T_air - self.T_steel)) * dt

    def conduct(self, uptake: float, T_air: float, dt: float) -> None:
        """Eliminate the shells from the axis out, solve for the steel, and come back in."""
        cp = min(self.cp_solid, self.cp_liquid)
        held = self.salt_mass / SHELLS * cp / dt
        drain = pull = 0.0  # what lies further in takes drain T - pull from a neighbour at T
        for shell in range(SHELLS - 1, -1, -1):
            link = self.link(shell)
            diagonal = held + drain + link
            self.lean[shell], self.T_free[shell] = link / diagonal, (held * self.T_salt(shell) + pull) / diagonal
            drain, pull = link * (1 - self.lean[shell]), link * self.T_free[shell]
        steel = self.steel_capacity / dt
        T = self.T_steel = (steel * self.T_steel + uptake * T_air + pull) / (steel + uptake + drain)
        for shell in range(SHELLS):
            T = self.T_free[shell] + self.lean[shell] * T
            self.h_salt[shell] += cp * (T - self.T_salt(shell))

    def link(self, shell: int) -> float:
        """From a shell's middle to what lies outside it, W/K. Radii go as the root of the mass within."""
        resistance = _INNER_HALF[shell - 1] / self.conductivity(shell - 1) if shell > 0 else 0.0
        return 4 * math.pi * self.tube_length / (resistance + _OUTER_HALF[shell] / self.conductivity(shell))

    def molten(self, shell: int) -> float:
        return clip(self.h_salt[shell] / self.latent_heat, 0.0, 1.0)

    def conductivity(self, shell: int) -> float:
        return self.k_solid + self.molten(shell) * (self.k_liquid - self.k_solid)

    def T_salt(self, shell: int) -> float:
        h = float(self.h_salt[shell])
        return self.T_melt + min(h, 0.0) / self.cp_solid + max(h - self.latent_heat, 0.0) / self.cp_liquid

    def report_state(self) -> None:
        self.T_mean = self.melt_fraction = 0.0
        for shell in range(SHELLS):
            self.T_mean += self.T_salt(shell) / SHELLS
            self.melt_fraction += self.molten(shell) / SHELLS
        self.T_top, self.T_bottom = self.T_salt(0), self.T_salt(SHELLS - 1)
        metal = self.steel_capacity * self.T_steel + self.casing_capacity * self.T_casing
        self.E_stored = self.salt_mass / SHELLS * self.h_salt.sum() + metal
