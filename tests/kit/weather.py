"""Weather files in each format, written from pvlib's reading of Greensboro and its own sun."""

import functools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
REAL_FILES = Path(__file__).parents[3] / "shared" / "weather"
"""Beside the repository, since they are not ours to ship."""
LATITUDE, LONGITUDE, ZONE, ELEVATION = 36.1, -79.95, -5, 273
SITE = {"latitude": LATITUDE, "longitude": LONGITUDE, "timezone": ZONE}
HALF_HOUR = pd.Timedelta("30min")


@functools.cache
def greensboro():
    """Indexed by the middle of each hour, in local standard time. Pressure is in hPa."""
    rows, _ = pvlib.iotools.read_tmy3(GREENSBORO, coerce_year=2001)
    names = {"temp_air": "temperature", "wind_speed": "wind"}
    rows = rows.rename(columns=names)[["dni", "ghi", "dhi", "temperature", "pressure", "wind"]].astype(float)
    return rows.set_axis(pd.date_range("2001-01-01 00:30", periods=8760, freq="h"))


def june(days=10):
    return greensboro().loc["2001-06-14":].head(24 * days).copy()


def clear(start, count, step, latitude=LATITUDE, longitude=LONGITUDE, zone=ZONE):
    """A clear sky at these instants of local standard time."""
    times = pd.date_range(start, periods=count, freq=step)
    sun = pvlib.solarposition.ephemeris((times - pd.Timedelta(hours=zone)).tz_localize("UTC"), latitude, longitude)
    height = np.maximum(np.cos(np.radians(sun["zenith"].to_numpy())), 0)
    dni = np.round(1000 * np.exp(-0.14 / np.maximum(height, 1e-9)), 1)
    columns = {"dni": dni, "ghi": np.round((dni + 90) * height, 1), "dhi": np.round(90 * height, 1)}
    return pd.DataFrame(columns | {"temperature": 15.5, "pressure": 985.0, "wind": 2.5}, times)


def _lines(*parts):
    return "\n".join(line for part in parts for line in ([part] if isinstance(part, str) else part)) + "\n"


def _join(cells, mark=","):
    return mark.join(f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in cells)


def _epw_cells(row):
    return [row.temperature, 5, 50, 100 * row.pressure, 0, 0, 300, row.ghi, row.dni, row.dhi, 0, 0, 0, 0, 0, row.wind]


def epw(rows, minute=0, source="TMY3", comment=""):
    head = [f"LOCATION,Zürich,NC,USA,{source},723170,{LATITUDE},{LONGITUDE},{ZONE},{ELEVATION}"]
    head += ["DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0"]
    head += ["HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0", "COMMENTS 1,", f"COMMENTS 2,{comment}"]
    body = (
        _join([(at := row.Index).year, at.month, at.day, at.hour + 1, minute, "?9?9", *_epw_cells(row), *[0] * 13])
        for row in rows.itertuples()
    )
    return _lines(head, "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31", body)


def tmy3(rows, midnight="24:00"):
    def stamp(middle):
        end = middle + HALF_HOUR
        return f"{middle:%m/%d/%Y},24:00" if end.hour == 0 and midnight == "24:00" else f"{end:%m/%d/%Y,%H:%M}"

    return _lines(
        f'723170,"GREENSBORO",NC,{ZONE},{LATITUDE},{LONGITUDE},{ELEVATION}',
        "Date (MM/DD/YYYY),Time (HH:MM),ETRN (W/m^2),DNI (W/m^2),GHI (W/m^2),DHI (W/m^2),Dry-bulb (C),"
        "Pressure (mbar),Wspd (m/s)",
        (_join([stamp(row.Index), 0, *row[1:]]) for row in rows.itertuples()),
    )


def sam(rows, lead="0min", source="NSRDB", site=(LATITUDE, LONGITUDE, ZONE)):
    """Each stamp comes `lead` before the time that its row stands for."""
    at = rows.index - pd.Timedelta(lead)
    return _lines(
        "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone",
        _join([source, 1, *site, ELEVATION, site[2]]),
        "Year,Month,Day,Hour,Minute,DNI,GHI,DHI,Temperature,Pressure,Wind Speed",
        rows.set_index([at.year, at.month, at.day, at.hour, at.minute])
        .to_csv(header=False, lineterminator="\n")
        .rstrip(),
    )


def psm4(rows):
    """With columns whose names hold those of ours."""
    lines = sam(rows).splitlines()
    decoys = ("Clearsky DNI,Clearsky GHI,Dew Point,Wind Direction,Precipitable Water", "777,777,3,77,7")
    return _lines(lines[:2], (f"{decoys[number > 0]},{line}" for number, line in enumerate(lines[2:])))


def old_sam(rows):
    return _lines(
        "Source,Location ID,City,State,Country,Latitude,Longitude,Time Zone,Elevation",
        f"TMY3,723170,Greensboro,NC,USA,{LATITUDE},{LONGITUDE},{ZONE},{ELEVATION}",
        "Year,Month,Day,Hour,Beam,Global,Diffuse,Tdry,Pres,Wspd",
        (_join([f"{row.Index:%Y,%m,%d,%H}", *row[1:]]) for row in rows.itertuples()),
    )


def _pvgis_rows(rows):
    names = {"dni": "Gb(n)", "ghi": "G(h)", "dhi": "Gd(h)", "temperature": "T2m", "pressure": "SP", "wind": "WS10m"}
    table = rows.assign(pressure=100 * rows["pressure"]).rename(columns=names)
    table.insert(0, "time(UTC)", (rows.index - HALF_HOUR - pd.Timedelta(hours=ZONE)).strftime("%Y%m%d:%H%M"))
    return table


def pvgis_csv(rows):
    head = [f"Latitude (decimal degrees): {LATITUDE}", f"Longitude (decimal degrees): {LONGITUDE}"]
    head += [f"Elevation (m): {ELEVATION}", "Irradiance Time Offset (h): 0.5", "month,year", "1,2007", "2,2015"]
    return _lines(head, _pvgis_rows(rows).to_csv(index=False, lineterminator="\n"), "T2m: 2-m air temperature")


def pvgis_json(rows):
    site = {"latitude": LATITUDE, "longitude": LONGITUDE, "elevation": ELEVATION, "irradiance_time_offset": 0.5}
    outputs = {"months_selected": [], "tmy_hourly": _pvgis_rows(rows).to_dict("records")}
    return json.dumps({"inputs": {"location": site}, "outputs": outputs, "meta": {"inputs": {}}})


def pvgis_epw(rows, comment="Irradiance Time Offset (h):-0.5"):
    return epw(rows.set_axis(rows.index - pd.Timedelta(hours=ZONE)), source="ECMWF/ERA", comment=comment)


def _seconds(moment):
    return (moment - pd.Timestamp(moment.year, 1, 1)).total_seconds()


def motab(rows):
    return _lines(
        "#1",
        "#METALABELS,name,lat,lon,elev,tzone,tstart",
        f"#METADATA,Greensboro,{LATITUDE},{LONGITUDE},{ELEVATION},{ZONE},3600",
        "#TABLELABELS,time,dni,ghi,dhi,dry,p,wspd",
        "#TABLEUNITS,s,W/m2,W/m2,W/m2,degC,mbar,m/s",
        f"double weather({len(rows)},7)",
        (_join([int(_seconds(row.Index)) - 1800, *row[1:]]) for row in rows.itertuples()),
    )


def mos(rows):
    return _lines(
        "#1",
        f"double tab1({len(rows)},30)",
        f"#LOCATION,Greensboro,NC,USA,TMY3,723170,{LATITUDE},{LONGITUDE},{ZONE},{ELEVATION}",
        (_join([int(_seconds(row.Index)) + 1800, *_epw_cells(row), *[0] * 13], "\t") for row in rows.itertuples()),
    )


def logger(rows, stamp="%Y-%m-%d %H:%M:%S", lead="0min"):
    """A table with no site in it."""
    names = ["DNI (W/m²)", "GHI (W/m²)", "DHI (W/m²)", "Air temperature (°C)", "Pressure (hPa)", "Wind speed (m/s)"]
    table = rows.rename(columns=dict(zip(greensboro(), names, strict=True)))
    table = table.set_axis((rows.index - pd.Timedelta(lead)).strftime(stamp))
    return table.to_csv(index_label="Timestamp", lineterminator="\n")
