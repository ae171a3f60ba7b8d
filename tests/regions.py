"""The sample up to 1996, with a fit of each form to the years before Landers."""

from functools import cache

from quakesift import fit_etas, read_catalog, sample_path

QUIET, AFTER_LANDERS = "1992-03-01", "1992-06-30"


@cache
def sample():
    catalog = read_catalog(sample_path())
    return catalog[catalog["time"] < "1996"].reset_index(drop=True)


@cache
def fit_of(form):
    return fit_etas(sample(), 3.5, end="1992", form=form)
