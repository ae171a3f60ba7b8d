"""`quakesift fit-etas`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

from quakesift.cli.catalog_options import Source, catalog_input
from quakesift.cli.options import settings_option
from quakesift.files import check_output

if TYPE_CHECKING:
    from quakesift.etas.fitted import EtasFit

_UNITS = {"c": " days", "D": " km"}


@click.command("fit-etas")
@click.option(
    "--mc",
    default="auto",
    show_default=True,
    metavar="M|auto",
    help="The lowest magnitude to use. With 'auto' it is estimated.",
)
@click.option(
    "--start",
    metavar="DATE",
    help="The start of the period to fit, in UTC. Earlier events trigger, but are not scored.",
)
@click.option("--end", metavar="DATE", help="The end of the period to fit.")
@click.option(
    "--region",
    metavar="W,E,S,N|FILE",
    help="The box to fit, or a polygon from a CSV or GeoJSON file. Events outside it trigger, but "
    "are not scored.  [default: the events' bounding box]",
)
@settings_option
@click.option(
    "-o",
    "--output",
    type=Path,
    metavar="FILE.json",
    help="Write the fit to this file, not to standard output.",
)
@catalog_input(window=False)
def command(
    source: Source,
    mc: str,
    start: str | None,
    end: str | None,
    region: str | None,
    settings: dict[str, str],
    output: Path | None,
) -> None:
    """Fit the space-time ETAS model by maximum likelihood.

    The classic form has eight parameters, and needs no starting values. --set form=full also allows
    for the network's history, layers of depth, and each sequence's productivity and rupture zone.
    """
    from quakesift.etas.api import fit_etas
    from quakesift.etas.fit.request import FitSettings
    from quakesift.settings import build_settings

    checked = vars(build_settings(FitSettings, settings))
    if output is not None:
        check_output(output, [*source.paths, *([Path(region)] if region else [])])
    catalog = source.load()
    fit = fit_etas(catalog, mc, start=start, end=end, region=region, **checked)
    if output is None:
        click.echo(fit.to_json(), nl=False)
    else:
        fit.save(output)
    click.echo("\n".join(_summary(fit, len(catalog))), err=True)


def _summary(fit: EtasFit, rows: int) -> list[str]:
    lines = [
        f"ETAS fit from M {fit.triggering.m0:g} up: {fit.n_target:,} target events of {rows:,} rows"
        f"; {'converged' if fit.converged else 'NOT converged'}"
    ]
    for name, value in fit.parameters.items():
        error = fit.standard_errors[name]
        spread = "" if math.isnan(error) else f" ± {error:.2g}"
        lines.append(f"  {name:<6}{value:.4g}{spread}{_UNITS.get(name, '')}")
    if fit.full is not None:
        shape = fit.full.corrections
        shown = {
            "a changing network or rate": max(map(len, fit.full.seen)) > 1,
            "layers of depth": shape.has_layers,
            "productivity by sequence": shape.productivity_prior,
            "ruptures": shape.rupture_prior,
            "a regional trend": shape.trend,
            "a free kernel": (shape.table != 1).any(),
        }
        found = ", ".join(name for name, present in shown.items() if present)
        return [
            *lines,
            f"The catalog shows {found or 'nothing beyond the classic form'}",
            f"{fit.expected_background:,.0f} background events expected in the target; "
            f"branching ratio {fit.branching_ratio:.2f} within the period's length",
        ]
    lines += [
        f"Log-likelihood {fit.log_likelihood:,.1f}; "
        f"{fit.expected_background:,.0f} background events expected in the target",
        f"Branching ratio {fit.branching_ratio:.2f}, and {fit.branching_ratio_in_period:.2f} "
        "counting only aftershocks within the period's length",
        f"Transformed times against a Poisson process: p = {fit.residual_p_value:.2g}",
    ]
    if fit.approximation_error is not None:
        lines.append(
            "Far pairs were sampled; all pairs would move no parameter by more than "
            f"{fit.approximation_error:.2g} standard errors"
        )
    return lines
