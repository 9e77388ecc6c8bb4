"""Recognising quantities and units in column headings."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

_IRRADIANCE = r"(irr(adiance|adiation)?|rad(iation)?|solar)*"
_RADIACION = "(ir)?radia(cion|ncia)(solar)?"

# Best first. A heading is matched in lower case, without its unit, punctuation or words such as "mean".
_NAMES = {
    "dni": (
        f"dni|g?gbn|bni|allskysfcswdni|(direct|beam)normal{_IRRADIANCE}",
        f"directnormal{_IRRADIANCE}instant|bn|hbn|dn|dirn|beamnor",
        f"(direct|beam){_IRRADIANCE}|swdir",
        r"dni\d|pyrheliometer|direct(nip|chp?1)|direktstrahlung|clearskybni"
        f"|{_RADIACION}(normaldirecta|directa(normal)?)",
    ),
    "bhi": (f"bhi|gbi|fdir|g?gbh|allskysfcswdirh|(direct|beam)horiz(ontal)?{_IRRADIANCE}", "directradiationinstant"),
    "ghi": (
        "ghi|g?gh|hgh|ssrd|allskysfcswdwn",
        f"global(horiz(ontal)?)?{_IRRADIANCE}|swd|shortwaveradiation(instant)?",
        r"ghi\d|pyranometer|global(psp|cmp?\d+)|globalstrahlung|solarradiation|globhor|swgdn"
        f"|{_RADIACION}global(horizontal)?",
    ),
    "dhi": (
        "dhi|g?gdh|hdh|gdi|allskysfcswdiff",
        f"diffuse(horiz(ontal)?)?{_IRRADIANCE}(instant)?|df|dif|dh",
        rf"dhi\d|diffusstrahlung|diffhor|{_RADIACION}difusa(horizontal)?",
    ),
    "temperature": (
        r"(air|amb(ient)?|drybulb|outside|outdoor)+t(emp(erature)?)?(c|k|f|2m)?|drybulb|dry|t(emp(erature)?)?(air|amb|dry|2m)",
        r"(luft)?temp(eratur[ea]?)?(ambiente?|(del?)?aire?|exterior)?|ta?|2t",
    ),
    "pressure": (
        r"(station|air|atm(ospheric)?|baro(metric)?|amb(ient)?|surface)*(pres(s(ure)?)?)"
        r"|sp|bp|p(amb|atm|air)?|baro|luftdruck|pres+ion(atmosferica)?",
        "ps|ap",
    ),
    "wind": (
        "windspeed(10m)?|wspd|ws(10m)?|windvel(ocity)?",
        r"windspeed\d+m|ws\d+m",
        "wind(geschwindigkeit)?|ff|vel(ocidad)?(del?)?viento",
    ),
    "wind_east": ("u10|10u",),
    "wind_north": ("v10|10v",),
    "latitude": ("lat(itude)?",),
    "longitude": ("lon(gitude)?",),
    "date": ("date|datum|fecha",),
    "time": (
        r"(local|utc|iso|valid|observation)?(date)?time(stamp)?(utc|gmt|local|lst)?|period(end|start)"
        "|observationperiod|zeit(stempel)?|uhrzeit|(fechay?)?hora|hhmm",
        "utc|gmt|lst|[ecmp]st|cet",
    ),
    "year": ("year|yr|yyyy",),
    "month": ("month|mo|mm", "m"),
    "day": ("day|dm|dd", "dy"),
    "day_of_year": ("doy|dayof(the)?year|jday",),
    "hour": ("hour|hr|hh", "h|stunde", "hours|hourof(the)?year|hoy|hy"),
    "minute": ("minute|min",),
    "second": ("second|sec",),
}

_UNIT = re.compile(
    r"(?<![a-z0-9])([km]?(?:wh?|j)[ _/]*(?:per[ _])?c?m\^?-?[2²]|(?:deg(?:rees?)?[ _]?|°|º)[cfk]"
    r"|celsius|kelvin|fahrenheit"
    r"|btu[ _/]*\(?(?:hr?[ _/.*·-]*)?ft\^?[2²](?:[ _/.*·-]*hr?)?|cal[ _/]*cm\^?[2²](?![ _/.]*min)"
    r"|[hk]?pa|m?bar|mb|mmhg|inhg|psi|m[/_]?s|km[/_]?h|kph|mp/?h|mi/h|knots|kts?|kn|ft/s"
    r"|(?<=[ _(\[/])[cfk])(?![a-z0-9])"
)
_STATISTICS = re.compile(r"(?<![a-z])(avg|average|mean|hourly|measured)(?![a-z])")


def meanings(headings: Sequence[str], given: Mapping[str, str]) -> dict[str, int]:
    """Return the column index of each recognised quantity. `given` maps quantities to headings explicitly."""
    worded = {index: heading for index, heading in enumerate(headings) if any(map(str.isalpha, heading))}
    names = {index: {_bare(heading, "[]"), _bare(heading, "[]()")} for index, heading in worded.items()}
    exact = [" ".join(heading.lower().split()) for heading in headings]
    found = {key: exact.index(name) for key in given if (name := " ".join(given[key].lower().split())) in exact}
    for key, patterns in _NAMES.items():
        matches = (
            index
            for pattern in patterns
            for index, spellings in names.items()
            if index not in found.values() and any(re.fullmatch(pattern, name) for name in spellings)
        )
        if key not in given and (index := next(matches, None)) is not None:
            found[key] = index
    return found


def _bare(heading: str, brackets: str) -> str:
    text = re.sub(r"\[.*?\]|@.*", " ", heading.lower())
    text = re.sub(r"\(.*?\)", " ", text) if "(" in brackets else text
    text = text if text.strip() in ("pa", "ms") else _UNIT.sub(" ", text)
    text = unicodedata.normalize("NFD", _STATISTICS.sub(" ", text))  # so that letters outlast their accents
    return re.sub(r"[^a-z0-9]", "", re.sub(r"\bin\b", "", text))


def unit_in(text: str) -> str:
    """Return the unit named in a heading or cell, in lower case without punctuation: "wm2", "c", "hpa"."""
    units = _UNIT.findall(f" {text.lower()}")
    unit = re.sub(r"per|deg(rees?)?|[^a-z0-9]", "", units[-1].replace("²", "2")) if units else ""
    if unit.startswith("btu"):
        return "btuhft2" if "h" in unit else "btuft2"
    return unit[0] if unit in ("celsius", "kelvin", "fahrenheit") else unit
