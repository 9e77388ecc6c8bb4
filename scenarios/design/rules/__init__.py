"""The design rules, one module for each family of plants. A module has three functions of a `Draft`:

- `applies` says whether the plant is of its family. At most one module may say so.
- `resize` chooses parameters that meet `draft.aims`. It raises `InputError` with the limit that a design meets.
- `describe` returns the plant's sizes as it stands, designed or not, by names that end in their units. Among them are
  `power_w`, `solar_multiple`, `storage_hours` and `area_m2`, as far as the family has them.

A resized plant that is resized again to the same aims must stay as it is, since a stored scenario is read that way.
"""

KEY_CLASSES = {
    "air-heater": "AirTubes",
    "dish": "Dish",
    "fluidized-bed": "FluidizedBed",
    "process-heat": "HeatDemand",
    "thermochemical": "BariumOxideBed",
    "tower": "HeliostatField",
}
"""A class that every plant of the family has. Other plants are spared the import of its rules and all their models."""
