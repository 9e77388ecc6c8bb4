"""Where the sun stands, from the angles that the weather supplies."""

import math

from heliofmu.models import Subsystem, inlet


def sun_direction(latitude: float, declination: float, hour_angle: float) -> tuple[float, float, float]:
    """The unit vector towards the sun: east, north and up."""
    polar, noonward = math.sin(declination), math.cos(declination) * math.cos(hour_angle)
    east = -math.cos(declination) * math.sin(hour_angle)
    north = polar * math.cos(latitude) - noonward * math.sin(latitude)
    up = polar * math.sin(latitude) + noonward * math.cos(latitude)
    return east, north, up


def over_row(east: float, north: float, azimuth: float) -> tuple[float, float]:
    """A direction's parts across a row and towards its front, which points `azimuth` from south towards west."""
    sine, cosine = math.sin(azimuth), math.cos(azimuth)
    return north * sine - east * cosine, -east * sine - north * cosine


class Collector(Subsystem):
    """The ports that every collector has."""

    dni: float = inlet(0.0, "W/m2", "Direct normal irradiance", at_least=0)
    focus: float = inlet(1.0, "1", "Share of the mirrors that is in focus", within=(0, 1), optional=True)


class FixedAperture(Collector):
    """A collector that cannot face the sun squarely, so that the sun's position matters."""

    latitude: float = inlet(0.0, "rad", "Of the site, positive north")
    declination: float = inlet(0.0, "rad", "Of the sun")
    hour_angle: float = inlet(0.0, "rad", "Of the sun: zero at solar noon, positive after it")
