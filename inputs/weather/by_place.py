"""Weather for a latitude and longitude. Each function returns file content that the usual readers accept."""

import json
import os

import pandas as pd
import requests
from pvlib import iotools, location

from heliofmu.inputs.weather.cleaning import standard_pressure
from heliofmu.inputs.weather.design_day import ANY_YEAR
from heliofmu.support.errors import InputError

_TIMEOUT = 60


def clear_sky(latitude: float, longitude: float) -> bytes:
    """Return a clear-sky year as a SAM CSV file, for a site in degrees north and east.

    It has hourly means of Ineichen's model with the site's climatological turbidity, in still air at 20 °C.
    """
    zone, elevation = round(longitude / 15), float(location.lookup_altitude(latitude, longitude))
    times = pd.date_range(f"{ANY_YEAR}-01-01 00:05", periods=6 * 8760, freq="10min", tz=f"Etc/GMT{-zone:+d}")
    site = location.Location(latitude, longitude, altitude=elevation)
    sky = site.get_clearsky(times).resample("1h").mean().round(2)
    sky = sky.assign(temperature=20.0, pressure=round(standard_pressure(elevation)), wind=0.0)
    sky.index = sky.index.strftime("%Y,%m,%d,%H,30")
    head = f"Source,Latitude,Longitude,Time Zone,Elevation\nclear sky,{latitude},{longitude},{zone},{elevation}\n"
    rows = sky.to_csv(index_label="Year,Month,Day,Hour,Minute", lineterminator="\n").replace('"', "")
    return (head + str(rows)).encode()


def pvgis(latitude: float, longitude: float) -> bytes:
    """Download PVGIS's typical year as JSON, for degrees north and east. `$HELIOFMU_PVGIS_URL` sets the server."""
    server = {"url": url.rstrip("/") + "/"} if (url := os.environ.get("HELIOFMU_PVGIS_URL")) else {}
    where = f"pvgis:{latitude:g},{longitude:g}"
    try:
        rows, meta = iotools.get_pvgis_tmy(
            latitude, longitude, map_variables=False, timeout=_TIMEOUT, coerce_year=None, **server
        )
    except requests.HTTPError as error:
        raise InputError(f"{where}: PVGIS refused the request: {error}") from None
    except (requests.ConnectionError, requests.Timeout):
        raise InputError(
            f"{where}: PVGIS cannot be reached. Check the network, or download the typical year "
            "on another machine and give its file."
        ) from None
    except (requests.RequestException, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{where}: PVGIS did not answer with a typical year ({type(error).__name__}).") from None
    rows.insert(0, "time(UTC)", rows.index.strftime("%Y%m%d:%H%M"))
    return json.dumps({"inputs": meta["inputs"], "outputs": {"tmy_hourly": rows.to_dict("records")}}).encode()
