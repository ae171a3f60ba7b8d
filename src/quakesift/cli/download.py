"""`quakesift download`: a catalog from an FDSN event service."""

from pathlib import Path
from typing import Any

import click

from quakesift.cli.catalog_options import Sink, say_caveats
from quakesift.errors import warn


@click.command("download")
@click.option(
    "--service",
    required=True,
    metavar="NAME|URL",
    help="The address of any FDSN event service, or one of usgs, emsc, geofon, geonet, ingv, isc, "
    "ncedc, noa, scedc and sed. Parameters in an address are passed on.",
)
@click.option("--start", required=True, metavar="DATE", help="Get events from this UTC time on.")
@click.option("--end", required=True, metavar="DATE", help="Get events before this UTC time.")
@click.option(
    "--region",
    metavar="W,E,S,N|FILE",
    help="Get events in a box, or in a polygon from a CSV or GeoJSON file.",
)
@click.option(
    "--mc",
    "--min-magnitude",
    "min_magnitude",
    type=float,
    metavar="M",
    help="Get events of this magnitude or more.",
)
@click.option(
    "--max-magnitude", type=float, metavar="M", help="Get events of this magnitude or less."
)
@click.option(
    "--min-depth",
    "min_depth_km",
    type=float,
    metavar="KM",
    help="Get events of this depth or more.",
)
@click.option(
    "--max-depth",
    "max_depth_km",
    type=float,
    metavar="KM",
    help="Get events of this depth or less.",
)
@click.option("-o", "--output", required=True, type=Path, metavar="FILE", help="The file to write.")
@click.option(
    "--output-format",
    metavar="NAME",
    help="The format to write, as for decluster.  [default: by the extension]",
)
def command(service: str, output: Path, output_format: str | None, **bounds: Any) -> None:
    """Download a catalog from an FDSN event service.

    A large request is split by time. After an interruption, the same command resumes.
    """
    from quakesift.io.download import discard_pieces, download, pieces_folder
    from quakesift.io.selection import Selection
    from quakesift.io.values.remarks import plural

    selection = Selection(**bounds)
    sink = Sink(None if str(output) == "-" else output, output_format)
    sink.check([Path(selection.region)] if selection.region else [])
    pieces = pieces_folder(output if output.is_file() or not output.exists() else Path("-"))
    catalog = download(service, selection, pieces, lambda line: click.echo(line, err=True))
    # What the widened request brought in is trimmed without a word.
    lacking = [
        f"{n:,} {why}" for why, n in catalog.attrs.get("selection", {}).items() if "without" in why
    ]
    caveats = [*catalog.attrs.pop("caveats", []), *(f"Not selected: {x}." for x in lacking)]
    say_caveats(caveats, catalog)
    sink.write(catalog)
    discard_pieces(pieces)
    if catalog.empty:
        warn("The service has no events for this selection.")
    click.echo(f"Wrote {plural(len(catalog), 'event')} to {output}.", err=True)
