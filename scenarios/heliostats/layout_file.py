"""A file of heliostat positions, as `collector.layout` names it."""

from pathlib import Path

import numpy as np

from heliofmu.models.variables import Array
from heliofmu.scenarios.heliostats.placing import MOST_HELIOSTATS
from heliofmu.scenarios.heliostats.spec import FieldSpec
from heliofmu.support.errors import InputError

_AXES = (
    ("pos x", "position x", "loc x", "x", "east", "easting"),
    ("pos y", "position y", "loc y", "y", "north", "northing"),
    ("pos z", "position z", "loc z", "z", "up"),
)
_FURTHEST = 50.0
"""A heliostat further away than this many tower heights is taken for a mistake."""


def read_layout(path: Path) -> Array:
    """Return the pivots' positions (n x 3, m): east, north and up from the foot of the tower."""
    from heliofmu.inputs.tables.table import read_table

    table = read_table(path)
    if any(table.headings):
        columns = [table.find(*names) for names in _AXES]
    else:
        numeric = list(table.numeric)
        is_counted = len(numeric) > 2 and len(table) > 2 and bool(np.all(np.diff(table.numbers(numeric[0])) == 1))
        columns = [*numeric[is_counted:], None, None, None][:3] if len(numeric) - is_counted <= 3 else [None] * 3
    if columns[0] is None or columns[1] is None:
        raise InputError(f'{path.name} needs columns headed "x" and "y": metres east and north of the tower.')
    if len(table) > MOST_HELIOSTATS:
        raise InputError(f"{path.name} has {len(table):,} rows, and a tower can have {MOST_HELIOSTATS:,} heliostats.")
    return np.column_stack([np.zeros(len(table)) if each is None else table.complete(each, "m") for each in columns])


def check_layout(spec: FieldSpec, positions: Array) -> None:
    """Raise `InputError` if heliostats of this size cannot stand at `positions` around this tower."""
    from scipy.spatial import KDTree

    geometry, radii = spec.geometry, np.hypot(positions[:, 0], positions[:, 1])

    def place(index: int | np.intp) -> str:
        return f"({positions[index, 0]:g}, {positions[index, 1]:g})"

    origin = "Positions are metres from the foot of the tower."
    if radii.min() <= (0.0 if geometry.flat else geometry.receiver_width / 2):
        raise InputError(f"the heliostat at {place(radii.argmin())} stands under the receiver. {origin}")
    if radii.max() > _FURTHEST * geometry.tower_height:
        raise InputError(f"the heliostat at {place(radii.argmax())} is over {_FURTHEST:g} tower heights away. {origin}")
    if positions[:, 2].max() >= geometry.tower_height:
        raise InputError(f"the heliostat at {place(positions[:, 2].argmax())} stands above the receiver. {origin}")
    gaps = KDTree(positions).query(positions, k=2)[0][:, 1]
    if gaps.min() == 0:
        raise InputError(f"the heliostat at {place(gaps.argmin())} is listed twice.")
    if gaps.min() < min(geometry.mirror_width, geometry.mirror_height):
        raise InputError(
            f"the heliostat at {place(gaps.argmin())} is {gaps.min():.3g} m from the next, so mirrors of "
            f"{geometry.mirror_width:g} m by {geometry.mirror_height:g} m would collide. Set heliostat_size and "
            "heliostat_height, or give the positions' unit in their headings."
        )
