"""The physics: subsystems, and the properties and correlations that they share.

These names are all that a subsystem of your own needs.
"""

from heliofmu.models.subsystem import Subsystem
from heliofmu.models.variables import (
    Array,
    energy_in,
    energy_loss,
    energy_out,
    energy_stored,
    inlet,
    outlet,
    parameter,
    scratch,
    state,
    total,
)

__all__ = [
    "Array",
    "Subsystem",
    "energy_in",
    "energy_loss",
    "energy_out",
    "energy_stored",
    "inlet",
    "outlet",
    "parameter",
    "scratch",
    "state",
    "total",
]
