"""Weather as signals in time, from a file, a named source or a design day.

A file goes through `sheet` (cells), `formats` (what they mean), `grid` (one row per step), `clock`
(where the sun was) and `cleaning` (units and gaps). `preparing` joins these, and `sources` caches the outcome.
"""

from heliofmu.scenarios.weather.options import WeatherOptions
from heliofmu.scenarios.weather.signals import SIGNALS, Signal, Weather
from heliofmu.scenarios.weather.sources import load_weather

__all__ = ["SIGNALS", "Signal", "Weather", "WeatherOptions", "load_weather"]
