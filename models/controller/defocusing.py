"""Shedding sunlight to hold a limit."""


def shed_for(excess: float, band: float, focus_actual: float, sensitivity: float) -> float:
    """The share of the light to shed, not yet clipped. It comes to rest at `excess` over `band`.

    It moves from where it stands, so an iterating master finds where it rests, and under any other it is
    an integral controller. `sensitivity` is roughly how far the excess falls for all of the light. It sets
    how quickly the share finds its value, and not what that is.
    """
    shed = 1 - focus_actual
    return shed + (excess - band * shed) / sensitivity
