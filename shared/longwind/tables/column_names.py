"""Recognising what a column measures from its name, its units and its legend."""

import re
import unicodedata
from functools import lru_cache

from longwind.tables.compass import compass_points
from longwind.tables.table import Column, Sensor, SensorKind

M_PER_FOOT = 0.3048
M_S_PER_UNIT = {
    "m/s": 1.0,
    "knots": 1852 / 3600,
    "mph": 0.44704,
    "km/h": 1 / 3.6,
    "0.1 m/s": 0.1,
    "cm/s": 0.01,
    "ft/s": M_PER_FOOT,
    "0.1 knots": 185.2 / 3600,
}
DIRECTION_UNITS = {"degrees": "°", "tens": "10°", "tenths": "0.1°", "radians": "rad"}
_UNITS = {
    "0.1 m/s": r"(0[.,]1|1/10|tenths( of)?( an?)?) ?(m/s|met(er|re)s? per second)|dm/s",
    "0.1 knots": r"(0[.,]1|1/10|tenths( of)?( an?)?) ?(knots?|kts?|kn)",
    "0.1 °C": r"(0[.,]1|1/10|tenths( of)?( an?)?) ?(° ?c|(deg|grad)[a-z]* ?c(el[sc]ius)?)",
    "10°": r"(10'?s|tens)( of)? deg(rees?)?|dizaines de degr[eé]s",
    "0.1°": r"(0[.,]1|1/10|tenths( of)?( an?)?) ?(°|deg(rees?)?)",
    "cm/s": r"cm/s",
    "ft/s": r"f(ee)?t/s(ec)?",
    "km/h": r"km ?[/_]? ?hr?(-1)?|kph|kmph|kilomet\w+[ /_]+(per[ _])?hour",
    "mph": r"mph|sped|mi/h|miles?[ /_]+(per[ _])?hour",
    "knots": r"knots?|knoten|knopen|knop|n(oe|œ)uds?|nudos|nodi|s?knt|kts?|kn",
    "m/s": (  # 80mS is a height and a boom
        r"m ?/ ?s(ec)?|(?<!\d)m_?s|m[ .]?s(\*\*|\^)?[-−]1|mps|met(er|re)s?[ /_]+(per[ _])?sec(ond)?"
    ),
    "rad": r"rad(ians?)?",
    "°C": r"(° ?|deg[a-z]*[ _]?)c|cel[sc]ius|tmpc|(?<=[(\[_ ])c(?=[)\]]|$)",
    "°F": r"(° ?|deg[a-z]*[ _]?)f|fahrenheit|tmpf|(?<=[(\[_ ])f(?=[)\]]|$)",
    "K": r"kelvin|(?<=[(\[_ ])k(?=[)\]]|$)",
    "°": r"deg(rees?|t)?|°|grad(en|er|os|i)?",
}


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Other statistics of the wind, and other things that have a speed or a direction.
_NOT_THE_MEAN = _words(
    "std stdv stdev stddev sd dev deviation sigma sig dispersion var variance min minimum max "
    "maximum gust gusts gst boe highest lowest peak vertical vert z ti turbulence count counts "
    "packets availability avail flag flags qc qual quality status err error cnr snr shear veer "
    "ratio wave waves swell current rotor generator shaft sound bearing tilt chill run ind "
    "indicator bft beaufort dopp doppler spect spectral broad broadening width radial rws "
    "uncertainty rafale rafales racha rachas raffica rajada byvind vindkast puuska poryw naraz "
    "windstoot boen spitze maks maxima massima relative rel yaw solar sun voltage volt "
    "volts mv hz frequency battery batt kvalitet q maximo minimo desvio"
)
_NOT_AIR_TEMPERATURE = _words(
    "int internal upper lower pod panel logger cpu box water sea soil grass dew dewpoint wet bulb"
)
# "10 min" is a period, not a minimum.
_PERIOD = re.compile(r"(?<!\d)(?:1|2|5|10|15|30|60)[ _-]?min(?:ute)?s?(?![a-z])", re.I)
_STATISTIC = re.compile(r"(?:^|[^a-z]|[nsew]|speed|spd|dir)(?:stdv?|stdev|sd|max|min)$")
_DEVIATION = re.compile(
    r"standard[\W_]*(deviation|abweichung)|std?[\W_]*dev(iation)?|stdv?|sd(?![a-z]{2})|sig(ma)?|"
    r"dispersion|deviation|[eé]cart[\W_]*type",
    re.I,
)
_SPEED = re.compile(
    r"(h|w|wind|horiz\w*|mean|avg)?(speed|spd|vel|velocity)(avg|mean)?|[a-z]?ws(avg|mean|p)?|wspd|"
    r"cup|wdsp|anem\w*|ff|fg|sknt|sped|\w*geschw\w*|vmoy|si|wg|vitesse|velocidade?|\w*snelheid|sfcwind|"
    r"\w*hastighe[dt]|vindstyrke|\w*nopeus|velocita|predkosc|rychlost|\w*sebesseg|viteza|hitrost|"
    r"brzina|hizi|\w*kiirus|greitis|atrums"
)
_DIRECTION = re.compile(
    r"(w|wind|mean|avg)?(dir|direction)(avg|mean)?|wd(avg|mean)?|wddir|\w*vane|dd|ddhm|ddvec|drct|"
    r"\w*richtung|wr|direccion|direcc?ao|\w*richting|\w*riktning|\w*retning|"
    r"\w*suunta|direzione|kierunek|smj?er|\w*irany|directia|yonu|\w*suund|kryptis|virziens"
)
_TEMPERATURE = re.compile(
    r"(air|luft|lucht)?temp(eratuu?r[ea]?)?|\w*lampotila|teplota|air ?tc|tair|atmp|tmp[cf]|t|ta"
)
_PRESSURE = re.compile(
    r"(air|luft|lucht|atm\w*)?(press?(ure|ion|ione|ao)?|druck|druk|tryc?k+)|baro\w*|[bs]?p|ps(fc)?"
)
# A pressure that is reduced to sea level says nothing of the air at the site.
_NOT_STATION_PRESSURE = _words(
    "sea msl mslp slp qnh qff altimeter reduced mer nn vapor vapour tendency oil hydraulic"
)
_HUMIDITY = re.compile(r"rh|(rel)?hum(idity|idite|edad|idade)?|relh|\w*feuchte|\w*feuchtigkeit")
_AVAILABILITY = re.compile(r"avail\w*|verfugbarkeit|disponibil\w*|beschikbaar\w*")
_QUALITY = re.compile(r"qual(ity|itat|ite)?|calidad")
# Words that any sensor's name may have.
_COMMON = _words("wind avg average mean at m s deg horizontal data signal percent pct of in")
_HEIGHT_OR_BRACKETS = re.compile(
    r"\d+(?:[.,]\d+)? ?(?:m|ft)[ _]?(?:[NSEW]{1,3})?(?![a-z])|[(\[].*?[)\]]"
)
_COMPONENT = re.compile(r"([uv])(?:wnd|grd|wind|a|as)?|(east|north)ward")
_AT_HEIGHT = re.compile(r"\b(?:at|op|in|à|a) \d+(?:[.,]\d+)? ?(?:m|met(?:er|re)s?|ft|feet)\b", re.I)


# Word stems in other alphabets, which conversion to ASCII would lose.
_OTHER_ALPHABETS = {
    "speed": "скорост|швидк|ταχ[υύ]τητα",
    "direction": "направлен|напрям|посока|δι[εέ][υύ]θυνση",
    "gust": "порыв|порив|макс|ριπ[ηή]",
    "temperature": "температур|θερμοκρασ",
}
# A sensor's raw signal or a supply voltage, such as `Vane (V)`, `Dir_mV` or `12V_V_Avg`.
_ELECTRICAL = re.compile(r"[(\[] ?m?[VA] ?[)\]]|(?<![\w.])\d+(\.\d)?V(?![a-z])")


def _tokens(text: str) -> list[str]:
    """Split a heading into lower-case ASCII words, also where its case changes."""
    if not text.isascii():
        for word, stems in _OTHER_ALPHABETS.items():
            text = re.sub(stems, f" {word} ", text, flags=re.I)
    plain = (
        unicodedata.normalize("NFKD", text.replace("\u0131", "i"))
        .encode("ascii", "ignore")
        .decode()
    )
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain)
    return re.findall(r"[a-z]+", spaced.lower())


@lru_cache(maxsize=4096)
def unit_in(text: str) -> str | None:
    """Return the unit that the text names, if any."""
    text = text.lower().strip().replace("º", "°")
    found = (u for u, form in _UNITS.items() if re.search(rf"(?<![a-z])(?:{form})(?![a-z])", text))
    return next(found, None)


def height_in(text: str) -> float | None:
    """Return a height that is written with its unit, converted to metres."""
    unit = r"(m(?![ _]?/|[ _.]?s(?:\*\*|\^)?-1|in|ax|ean|ph|ps|b|m)|ft|feet)"
    found = re.search(rf"(\d+(?:[.,]\d+)?)[ _]?{unit}", text.lower(), re.ASCII)
    if found:
        height = float(found[1].replace(",", ".")) * (1 if found[2] == "m" else M_PER_FOOT)
        return round(height, 2) if 0 < height <= 2000 else None
    return None


def _bare_height(name: str) -> float | None:
    """Return the height in a name such as WS80. A small number is more often a channel number."""
    name = re.sub(r"(ch|#|channel|station|turbine|wtg)[ _]?\d+", " ", name.lower())
    numbers = re.findall(r"(?<![\d.])(\d{2,3}(?:\.\d)?)(?![\d.]| ?min)", name)
    return max((float(each) for each in numbers if 10 <= float(each) <= 500), default=None)


def _boom(name: str) -> float | None:
    """Return the boom's direction in degrees from a name such as Spd80mN."""
    after_height = re.search(r"\d ?m[ _]?([nsew]{1,3})(?:[ _(\[]|avg|$)", name.lower())
    return compass_points("English").get(after_height[1]) if after_height else None


def _kind(words: list[str], unit: str | None) -> SensorKind | None:
    if any(map(_DIRECTION.fullmatch, words)) and unit not in M_S_PER_UNIT:
        # The direction that the wind blows towards is not a wind direction.
        return "other" if {"to", "towards"}.intersection(words) else "direction"
    if unit == "°" and words[:1] in (["d"], ["wind"]):
        return "direction"
    if "component" in words or not any(map(_SPEED.fullmatch, words)):
        for word in words[:1] if len(words) > 2 and "wind" not in words else words:
            component = _COMPONENT.fullmatch(word)
            if component:
                return "u" if (component[1] or component[2]) in ("u", "east") else "v"
    if any(map(_SPEED.fullmatch, words)) or unit in M_S_PER_UNIT or words == ["wind"]:
        return "speed"
    # A lone T counts only at the start of a name.
    likely = [*words[:1], " ".join(words[:2]), *(word for word in words if len(word) > 2)]
    says_temperature = any(map(_TEMPERATURE.fullmatch, likely))
    if any(map(_HUMIDITY.fullmatch, words)) and unit is None and not says_temperature:
        is_relative = not {"specific", "absolute", *_NOT_AIR_TEMPERATURE}.intersection(words)
        return "humidity" if is_relative else "other"
    if says_temperature or unit in ("°C", "°F"):
        return "other" if _NOT_AIR_TEMPERATURE.intersection(words) else "temperature"
    if any(map(_PRESSURE.fullmatch, likely)):
        return "other" if _NOT_STATION_PRESSURE.intersection(words) else "pressure"
    return None


def names_speed(name: str) -> bool:
    """Return whether the name has a word for speed. A unit of speed alone does not count."""
    return any(map(_SPEED.fullmatch, _tokens(name)))


def _is_electrical(column: Column, kind: SensorKind | None) -> bool:
    if _ELECTRICAL.search(column.name):
        return True
    if kind in ("u", "v"):  # the label may repeat the component's letter
        return False
    ends_in_volts = kind == "direction" and "v" in _tokens(column.name)[1:]
    return ends_in_volts or bool(re.match(r"(m?V|mA|Hz|[Vv]olts?)(?: |$)", column.label))


def _is_gust(column: Column) -> bool:
    """Return whether the legend says gust, as for ERA5's `fg10`, whose name looks like a speed."""
    return "gust" in _tokens(column.legend)[:6] and not names_speed(column.legend)


def is_other_statistic(name: str) -> bool:
    """Return whether the name is that of a statistic other than the mean, such as a maximum."""
    name = _PERIOD.sub(" ", name)
    return bool(_NOT_THE_MEAN.intersection(_tokens(name)) or _STATISTIC.search(name.lower()))


def without_deviation(name: str) -> str | None:
    """Remove the name's last word for a standard deviation. Return None if it has none."""
    found = [*_DEVIATION.finditer(name)][-1:]
    return f"{name[: found[0].start()]} {name[found[0].end() :]}" if found else None


def is_unused_statistic(name: str) -> bool:
    """Return whether the name is clearly that of an extreme or a vane's standard deviation.

    No job reads these columns.
    """
    if names_speed(without_deviation(name) or ""):
        return False
    words = _tokens(_PERIOD.sub(" ", name))
    is_wind = any(_SPEED.fullmatch(word) or _DIRECTION.fullmatch(word) for word in words)
    is_statistic = _STATISTIC.search(_PERIOD.sub("", re.sub(r"\s*[(\[].*", "", name.lower())))
    return bool(is_wind and (is_statistic or words[-1] in ("std", "stdev", "sd", "max", "min")))


def names_wind(column: Column) -> bool:
    """Return whether the column's heading has a word for wind or speed."""
    heading = f"{column.name} {column.label} {column.legend}"
    return names_speed(heading) or "wind" in _tokens(heading)


def names_mean(column: Column) -> bool:
    return bool({"avg", "average", "mean"}.intersection(_tokens(f"{column.name} {column.label}")))


def names_quality(name: str) -> bool:
    return any(map(_QUALITY.fullmatch, _tokens(name)))


@lru_cache(maxsize=4096)
def sensor_identifiers(name: str) -> frozenset[str]:
    """Return the words that identify a sensor, apart from its kind, height and unit.

    For example, that is `station1` in `Station1_DD`, and `2` in `WS2_80m`.
    """
    identifiers = set()
    for letters, number in re.findall(
        r"([^\W\d_]*)(\d*)", _HEIGHT_OR_BRACKETS.sub(" ", _PERIOD.sub(" ", name))
    ):
        kinds = (_SPEED, _DIRECTION, _AVAILABILITY, _QUALITY)
        words = [w for w in _tokens(letters) if not any(kind.fullmatch(w) for kind in kinds)]
        *others, last = [word for word in words if word not in _COMMON] or [""]
        identifiers |= {*others, last + number.lstrip("0")}
    return frozenset(identifiers - {""})


def _named_kind(column: Column, unit: str | None) -> SensorKind | None:
    """Return the kind that the heading states, or None. The legend is the last resort."""
    named = f"{column.name} {column.label}"
    words = _tokens(_PERIOD.sub(" ", named))
    if any(_AVAILABILITY.fullmatch(word) or _QUALITY.fullmatch(word) for word in words):
        return "other" if {"flag", "code", "status"}.intersection(words) else "availability"
    kind = _kind(_tokens(column.name), unit_in(named)) or _kind(words, unit_in(named))
    if kind == "pressure" and _NOT_STATION_PRESSURE.intersection(words + _tokens(column.legend)):
        kind = "other"
    if kind is None and column.legend:
        words = _tokens(_PERIOD.sub(" ", column.legend))
        kind = _kind(words, unit)
    if kind == "humidity":
        words = [word for word in words if word not in ("rel", "relative")]
    other_statistic = _NOT_THE_MEAN.intersection(words) or _STATISTIC.search(
        _PERIOD.sub("", column.name.lower())
    )
    if other_statistic or _is_electrical(column, kind) or _is_gust(column):
        return "other"
    return kind


def _unit_of(column: Column) -> str | None:
    return unit_in(f" {column.label}") or unit_in(column.name) or unit_in(column.legend)


def is_unidentified(column: Column) -> bool:
    """Return whether the heading says nothing, so that the column may be a speed or a direction."""
    unit = _unit_of(column)
    has_other_unit = unit is None and re.search(
        r"%|/|(?<![a-z])(h?pa|mbar|mm|[km]?w|db)(?![a-z\d])",
        f"{column.name} {column.label}".lower(),
    )
    return _named_kind(column, unit) is None and not has_other_unit


def sensor_of(column: Column) -> Sensor:
    """Describe the sensor that the column's name, units and legend suggest."""
    unit = _unit_of(column)
    kind = _named_kind(column, unit) or "other"
    height = height_in(f"{column.name} {column.label}")
    height = height or _bare_height(re.sub(r"[(\[].*", "", column.name))
    if height is None and kind != "other":
        in_legend = _AT_HEIGHT.search(column.legend)
        height = height_in(in_legend[0]) if in_legend else None
    return Sensor(kind, height, _boom(column.name), unit)
