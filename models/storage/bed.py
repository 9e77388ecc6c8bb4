"""A bed of rocks with a fluid flowing through it, gas or liquid: geometry, state and heat flows.

With G the mass flux, and per unit of bed volume:

    void rho_f dh/dt + G dh/dx   = h_v (T_rock - T_fluid)
    (1 - void) rho_s c_s dT_rock/dt = h_v (T_fluid - T_rock) - (4 U / D) (T_rock - T_amb)

`bed_scheme` integrates these. Cell 0 is at the top, where hot fluid enters.
"""

import math

from heliofmu.models import Array, Subsystem, energy_loss, energy_stored, inlet, outlet, parameter, scratch, state
from heliofmu.models.numerics import clip
from heliofmu.models.storage.bed_scheme import Cells, Profile, advance

MOST_CELLS = 400
PROBES = 20


class Bed(Subsystem):
    """What every packed bed shares. A subclass names the fluid and adds the ports."""

    height: float = parameter(2.0, "m", "Of the bed", above=0)
    diameter: float = parameter(0.75, "m", "Of the bed", above=0)
    void: float = parameter(0.4, "1", "Share of the volume that the fluid fills", above=0, below=1)
    rock_diameter: float = parameter(0.02, "m", "Mean size of the rocks", above=0)
    rock_density: float = parameter(2680.0, "kg/m3", "Of the rock itself", above=0)
    rock_cp: float = parameter(1068.0, "J/(kg.K)", "Specific heat of the rock", above=0)
    U_wall: float = parameter(0.2, "W/(m2.K)", "Heat loss through the vessel, on its inner area", at_least=0)
    end_losses: bool = parameter(True, "1", "Whether the two ends lose heat as the side does")
    cells: int = parameter(30, "1", "For an error under 1 %, take 4 sqrt(NTU)", within=(2, MOST_CELLS))

    T_amb: float = inlet(293.15, "K", "Around the vessel", above=0)

    T_top: float = outlet("K", "Rock in the top cell")
    T_bottom: float = outlet("K", "Rock in the bottom cell")
    T_mean: float = outlet("K", "Mean of the rock")
    T_bed: Array = outlet("K", "Rock in layers of equal height, from the top down", size=PROBES)
    E_stored: float = energy_stored("In the rock and the fluid between it")
    E_wall: float = energy_loss("Through the vessel")

    fluid_mass: float = state("kg", "In each cell; zero for a gas")
    T_rock: Array = state("K", "Mean of each cell", size=MOST_CELLS)
    T_rock_slope: Array = state("K", "From the middle of each cell to its lower face", size=MOST_CELLS)
    # A gas holds no heat, so these need not be saved. A bed of liquid makes them states.
    h_fluid: Array = scratch(MOST_CELLS, "Mean of each cell, J/kg")
    h_fluid_slope: Array = scratch(MOST_CELLS, "From the middle of each cell to its lower face, J/kg")
    work: Array = scratch((13, MOST_CELLS), "For the scheme")

    def fluid_enthalpy(self, T: float) -> float:
        raise NotImplementedError

    def fluid_temperature(self, h: float) -> float:
        raise NotImplementedError

    def fluid_cp(self, T: float) -> float:
        raise NotImplementedError

    def set_flow(self, m_flow: float) -> None:
        """Prepare `exchange_coefficient`, which is asked of every cell."""
        raise NotImplementedError

    def exchange_coefficient(self, T: float) -> float:
        """h_v, W/(m3 K)."""
        raise NotImplementedError

    @property
    def area(self) -> float:
        return math.pi * self.diameter**2 / 4

    @property
    def cell_volume(self) -> float:
        return self.area * self.height / self.cells

    @property
    def rock_capacity(self) -> float:
        """Of the rock itself, J/(m3 K)."""
        return self.rock_density * self.rock_cp

    @property
    def cell_capacity(self) -> float:
        """Of the rock in one cell, J/K."""
        return (1 - self.void) * self.rock_capacity * self.cell_volume

    def fill(self, T: float, fluid_density: float) -> None:
        """Start from a uniform temperature."""
        self.fluid_mass = self.void * fluid_density * self.cell_volume
        self.T_rock[:] = T
        self.h_fluid[:] = self.fluid_enthalpy(T)

    def substeps(self, m_flow: float, T_in: float, dt: float) -> int:
        """How many parts keep the thermal front within half a cell of travel in each."""
        cp = self.fluid_cp(T_in)
        cells_crossed = m_flow * cp * dt / (self.fluid_mass * cp + self.cell_capacity)
        return max(1, math.ceil(min(2.0 * cells_crossed, 1e6)))

    def pass_through(self, m_flow: float, T_in: float, downward: bool, dt: float) -> float:
        """Send fluid through for `dt`, and return its mean enthalpy on leaving."""
        parts = self.substeps(m_flow, T_in, dt)
        h_out = 0.0
        for _ in range(parts):
            h_out += self.try_flow(m_flow, T_in, downward, dt / parts) / parts
            self.keep_flow(downward)
        return h_out

    def try_flow(self, m_flow: float, T_in: float, downward: bool, dt: float) -> float:
        """The outlet enthalpy of one substep. The bed changes only when `keep_flow` follows.

        The scheme sees the rock as a mass of fluid of equal heat capacity, whose enthalpy is linear in
        temperature about the present one. So energy is conserved exactly though the fluid's cp varies.
        """
        now, cells, stage = self.scheme_arrays()
        T_low, T_high = self.temperature_span(T_in)
        sign = 1.0 if downward else -1.0
        for along in range(self.cells):
            cell = along if downward else self.cells - 1 - along
            T = self.T_rock[cell]
            h, cp = self.fluid_enthalpy(T), self.fluid_cp(T)
            now.rock[along], now.rock_slope[along] = h, sign * cp * self.T_rock_slope[cell]
            now.fluid[along], now.fluid_slope[along] = self.h_fluid[cell], sign * self.h_fluid_slope[cell]
            cells.rock_mass[along] = self.cell_capacity / cp
            cells.exchange[along] = self.exchange_coefficient(T) * self.cell_volume / cp
            cells.rock_low[along], cells.rock_high[along] = h + cp * (T_low - T), h + cp * (T_high - T)
            cells.rock_before[along] = h
        h_low, h_high = self.fluid_enthalpy(T_low), self.fluid_enthalpy(T_high)
        return advance(now, cells, stage, self.fluid_mass, m_flow, self.fluid_enthalpy(T_in), h_low, h_high, dt)

    def keep_flow(self, downward: bool) -> None:
        """Make the last `try_flow` the state of the bed."""
        now, cells, _ = self.scheme_arrays()
        sign = 1.0 if downward else -1.0
        for along in range(self.cells):
            cell = along if downward else self.cells - 1 - along
            per_enthalpy = cells.rock_mass[along] / self.cell_capacity
            self.T_rock[cell] += per_enthalpy * (now.rock[along] - cells.rock_before[along])
            self.T_rock_slope[cell] = sign * per_enthalpy * now.rock_slope[along]
            self.h_fluid[cell], self.h_fluid_slope[cell] = now.fluid[along], sign * now.fluid_slope[along]

    def scheme_arrays(self) -> tuple[Profile, Cells, Profile]:
        rows, n = self.work, self.cells
        now = Profile(rows[0, :n], rows[1, :n], rows[2, :n], rows[3, :n])
        cells = Cells(rows[4, :n], rows[5, :n], rows[6, :n], rows[7, :n], rows[8, :n])
        return now, cells, Profile(rows[9, :n], rows[10, :n], rows[11, :n], rows[12, :n])

    def temperature_span(self, T_in: float) -> tuple[float, float]:
        """The coldest and hottest of the inlet and the bed, which nothing can pass in a step."""
        low = high = T_in
        h_low = h_high = self.h_fluid[0]
        for cell in range(self.cells):
            low, high = min(low, self.T_rock[cell]), max(high, self.T_rock[cell])
            h_low, h_high = min(h_low, self.h_fluid[cell]), max(h_high, self.h_fluid[cell])
        if self.fluid_mass > 0:
            return min(low, self.fluid_temperature(h_low)), max(high, self.fluid_temperature(h_high))
        return low, high

    def lose_heat(self, dt: float) -> None:
        """Cool each cell through the wall, its rock and fluid alike."""
        if self.U_wall == 0:
            return
        side = math.pi * self.diameter * self.height / self.cells
        for cell in range(self.cells):
            at_end = self.end_losses and (cell == 0 or cell == self.cells - 1)
            conductance = self.U_wall * (side + self.area if at_end else side)
            T = self.T_rock[cell]
            cp = self.fluid_cp(T) if self.fluid_mass > 0 else 0.0
            capacity = self.cell_capacity + self.fluid_mass * cp
            decay = conductance * dt / capacity
            share = decay / (1.0 + 0.5 * decay) if decay < 0.01 else -math.expm1(-decay)
            fall = share * (T - self.T_amb)
            self.T_rock[cell] -= fall
            self.h_fluid[cell] -= cp * fall
            self.T_rock_slope[cell] *= 1.0 - share
            self.h_fluid_slope[cell] *= 1.0 - share
            self.E_wall += capacity * fall

    def report_state(self) -> None:
        """Fill in the temperatures and the energy held."""
        n = self.cells
        self.T_top, self.T_bottom = self.T_rock[0], self.T_rock[n - 1]
        self.T_mean = self.T_rock[:n].sum() / n
        self.E_stored = self.cell_capacity * n * self.T_mean + self.fluid_mass * self.h_fluid[:n].sum()
        for probe in range(PROBES):
            depth = clip((probe + 0.5) * n / PROBES - 0.5, 0.0, n - 1.0)
            cell = min(int(depth), n - 2)
            self.T_bed[probe] = self.T_rock[cell] + (depth - cell) * (self.T_rock[cell + 1] - self.T_rock[cell])
