"""Where the FDSN event services are, and queries that they all answer alike."""

import re
import urllib.parse

from quakesift.catalog.region import as_area
from quakesift.errors import InputError, require, unknown
from quakesift.io.selection import Selection

SERVICES = {
    # CSV has the event types that this service's text lacks, at a tenth of QuakeML's size.
    "usgs": "https://earthquake.usgs.gov?format=csv",
    "emsc": "https://www.seismicportal.eu",
    "geofon": "https://geofon.gfz.de",
    # Its QuakeML has every pick, about 120 kB an event, and its text has the event types.
    "geonet": "https://service.geonet.org.nz?format=text",
    "ingv": "https://webservices.ingv.it",
    "isc": "https://www.isc.ac.uk",
    "ncedc": "https://service.ncedc.org",
    "noa": "https://eida.gein.noa.gr",
    "scedc": "https://service.scedc.caltech.edu",
    "sed": "https://eida.ethz.ch",
}

Query = dict[str, str]

# GeoNet leaves out events that lie on a bound, and others compare values that they print rounded.
_MAGNITUDE_MARGIN, _DEPTH_MARGIN_KM = 0.05, 0.5


def endpoint(service: str) -> tuple[str, Query]:
    """The address of the query method, and any parameters that came with it."""
    if "://" not in service and service.lower() not in SERVICES:
        raise unknown("service", service, [*SERVICES, "or an http(s) address"])
    fault = f"The service {service!r} is not an address such as https://example.org/fdsnws/event/1."
    try:
        url = urllib.parse.urlsplit(SERVICES.get(service.lower(), service))
        is_valid = url.hostname and url.port != 0 and url.username is None
    except ValueError:
        raise InputError(fault) from None
    require(url.scheme in ("http", "https") and is_valid and re.fullmatch("[!-~]+", service), fault)
    path = url.path.rstrip("/")
    if not path.endswith("/query"):
        path = re.sub(r"(?:/fdsnws(?:/event(?:/1)?)?)?$", "", path, count=1)
        path += "/fdsnws/event/1/query"
    known = (urllib.parse.urlsplit(address) for address in SERVICES.values())
    usual = next((other.query for other in known if other.netloc == url.netloc), "")
    return f"{url.scheme}://{url.netloc}{path}", dict(
        urllib.parse.parse_qsl(f"{usual}&{url.query}")
    )


def queries(selection: Selection) -> list[Query]:
    """A little more than the selection, which trims the answers afterwards."""
    bounds = {}
    for name, value, margin in (
        ("minmagnitude", selection.min_magnitude, -_MAGNITUDE_MARGIN),
        ("maxmagnitude", selection.max_magnitude, _MAGNITUDE_MARGIN),
        ("mindepth", selection.min_depth_km, -_DEPTH_MARGIN_KM),
        ("maxdepth", selection.max_depth_km, _DEPTH_MARGIN_KM),
    ):
        # Services refuse a bound that no earthquake reaches.
        if value is not None and -10 < value < (800 if "depth" in name else 9.9):
            bounds[name] = value + margin
    boxes = [{}] if selection.region is None else _boxes(*as_area(selection.region).bounds)
    return [
        {name: f"{x:.8f}".rstrip("0").rstrip(".") for name, x in (bounds | box).items()}
        for box in boxes
    ]


def _boxes(west: float, east: float, south: float, north: float) -> list[dict[str, float]]:
    """One box in each hemisphere.

    Few services take a box across 180°. GeoNet counts longitudes from 0 to 360, so it finds
    nothing in a box across 0°, in one that ends at 0°, or from -180° to 180°.
    """
    band = {"minlatitude": south, "maxlatitude": north}
    if east - west >= 360:
        return [band]
    sides = []
    for turn in (0, -360, 360):
        low, high = west + turn, east + turn
        if low < 0 and high > -180:
            sides.append((max(low, -180), min(high, -1e-6)))
        if low < 180 and high >= 0:
            sides.append((max(low, 0), min(max(high, 1e-6), 180)))
    return [{"minlongitude": low, "maxlongitude": high} | band for low, high in sides]
