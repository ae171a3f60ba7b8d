"""What agencies' event types mean, in the words of QuakeML 1.2."""

import re
import unicodedata

import pandas as pd

_NATURAL = (
    "earthquake, induced or triggered event, reservoir loading, fluid injection, fluid extraction, "
    "not reported"
)
_OTHER = (
    "not existing, anthropogenic event, collapse, cavity collapse, mine collapse, "
    "building collapse, explosion, accidental explosion, chemical explosion, controlled explosion, "
    "experimental explosion, industrial explosion, mining explosion, quarry blast, road cut, "
    "blasting levee, nuclear explosion, rock burst, crash, plane crash, train crash, boat crash, "
    "other event, atmospheric event, sonic boom, sonic blast, acoustic noise, thunder, avalanche, "
    "snow avalanche, debris avalanche, hydroacoustic event, ice quake, slide, landslide, "
    "rockslide, meteorite, volcanic eruption"
)
_NOT_EARTHQUAKES = frozenset(_OTHER.split(", "))

# The two-letter codes are the SCEDC's, the NCEDC's and the ISC's (KOERI's too); x is HORUS's.
# The ISC gives some earthquakes the type "other"; QuakeML's "other event" is no earthquake.
_ALIASES = {
    "earthquake": "eq, le, re, ts, ke, se, fe, de, local, regional, teleseism, deprem, terremoto, "
    "天然地震",
    "induced or triggered event": "ki, si, induced, induced earthquake",
    "not reported": "uk, unknown, null, other, outside of network interest",
    "quarry blast": "qb, quarry",
    "explosion": "ex, kx, sx, blast, patlatma, 爆破",
    "chemical explosion": "kh, sh",
    "mining explosion": "km, sm",
    "nuclear explosion": "nt, kn",
    "collapse": "塌陷",
    "rock burst": "kr, sr, rockburst",
    "sonic boom": "sn, sonic",
    "thunder": "th",
    "landslide": "ls",
    "rockslide": "rs, rockfall, rock fall, rock slide",
    "building collapse": "bc",
    "ice quake": "icequake",
    "meteorite": "mi, meteor, meteor impact",
    "volcanic eruption": "eruption",
    "other event": "非天然地震, x, ot, st, noise, not locatable",
    "not existing": "deleted, fake, rejected",
}
_MEANINGS = {name: name for name in f"{_NATURAL}, {_OTHER}".split(", ")} | {
    alias: name for name, aliases in _ALIASES.items() for alias in aliases.split(", ")
}

# For labels that are not listed, the first pattern found decides. Most are SeisComP's additions.
_PATTERNS = {
    r"explosion|blast|detonat|bomb|artillery|explosión|esplosione|sprengung|voladura": "explosion",
    r"non ?earthquake|not (?:an )?earthquake": "other event",
    r"(?:earth|mine|mining) tremor": "earthquake",
    r"lahar|(?:debris|mud|pyroclastic) ?flow|land ?sl(?:ide|ip)|rock ?fall|frana": "landslide",
    r"avalanche": "avalanche",
    r"calving|(?:frost|ice) ?quake|glacial": "ice quake",
    r"eruption": "volcanic eruption",
    r"collapse": "collapse",
    r"tremor|rocket|aircraft|meteor|acoustic|sonic|noise|lightning|demolition": "other event",
    r"induced|triggered": "induced or triggered event",
    r"earthquake|tectonic": "earthquake",
}

# The ISC's codes begin with k for known or s for suspected, and end with one of these letters.
_ISF_LETTERS = {
    **{"a": "anthropogenic event", "c": "collapse", "f": "accidental explosion"},
    **{"g": "controlled explosion", "j": "experimental explosion", "d": "industrial explosion"},
    **{"n": "nuclear explosion", "w": "reservoir loading", "k": "fluid injection"},
    **{"q": "fluid extraction", "p": "crash", "o": "other event", "s": "atmospheric event"},
    **{"b": "avalanche", "y": "hydroacoustic event", "z": "ice quake", "l": "landslide"},
    **{"t": "meteorite", "v": "volcanic eruption"},
}
# Those that mean something else, or nothing, in other agencies' lists.
ISF_WORDS = {
    code: f"{certainty}{kind}"
    for first, certainty in (("k", ""), ("s", "suspected "))
    for letter, kind in _ISF_LETTERS.items()
    if _MEANINGS.get(code := first + letter) != kind
}
_ONLY_ISF = ("ke", "se", "fe", "de", "ki", "kr", "km", "kh", "kx", "kn")


def spell_out_isf(labels: pd.Series) -> pd.Series:
    """Among the ISC's codes, sn is a suspected nuclear explosion and not a sonic boom."""
    distinct = set(labels.dropna().unique())
    is_isf = distinct & set(_ONLY_ISF) and distinct & ISF_WORDS.keys()
    return labels.replace(ISF_WORDS) if is_isf else labels


def plain_words(label: object) -> str:
    return re.sub(r"[\W_]+", " ", unicodedata.normalize("NFKC", str(label))).strip().lower()


def quakeml_type(label: object) -> str | None:
    """The QuakeML type that an agency's label stands for, or None if it is not known."""
    words = re.sub("^(?:suspected|known) ", "", plain_words(label))
    if str(label) in ("TH", "RS", "LS", "ST"):
        return None  # In capitals, these are styles of faulting.
    if words in _MEANINGS:
        return _MEANINGS[words]
    return next((kind for pattern, kind in _PATTERNS.items() if re.search(pattern, words)), None)


def is_earthquake(label: object) -> bool:
    """Induced events are earthquakes, and so are those of a blank or unknown type."""
    return quakeml_type(label) not in _NOT_EARTHQUAKES
