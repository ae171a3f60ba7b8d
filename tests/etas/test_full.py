import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import simulated, simulated_events

from quakesift import (
    InputError,
    QuakesiftWarning,
    fit_etas,
    read_catalog,
    sample_path,
    score,
    simulate,
)
from quakesift.catalog.draws import EventDraws
from quakesift.catalog.events import Events
from quakesift.completeness.estimate import Completeness
from quakesift.etas.fit.anisotropic_pairs import AnisotropicPairs
from quakesift.etas.fit.exposure import DetectionEM
from quakesift.etas.fit.map_em import fit_map_em
from quakesift.etas.fit.settings import EtasExtensions, FullFormSettings
from quakesift.etas.fitted import EtasFit
from quakesift.etas.model.corrections import (
    DELAY_EDGES,
    DELAYS,
    KINDS,
    RING_EDGES,
    RINGS,
    KernelCorrections,
    omori_by_bin,
)
from quakesift.etas.model.triggering import Triggering

STORED = Path(__file__).parents[1] / "stored"
MODEL = Triggering.from_productivity(0.3, 0.01, 1.15, alpha=1.4, D=1.0, q=1.6, gamma=1.0, m0=3.0)


@cache
def sample_fit():
    return fit_etas(read_catalog(sample_path()), 3.5, end="2005", form="full")


def parts_found(catalog):
    state = fit_map_em(Completeness(Events.from_frame(catalog)), FullFormSettings()).state
    shape = state.correction_em.corrections
    found = {
        "steps": np.diff(state.exposure.first).max() > 1,
        "layers": shape.has_layers,
        "productivity": shape.productivity_prior,
        "ruptures": shape.rupture_prior,
        "trend": shape.trend,
        "table": state.correction_em.has_table,
    }
    return {name for name, present in found.items() if present}


@pytest.mark.parametrize(
    ("world", "parts"),
    [
        ({}, set()),
        ({"elongation": 5}, {"trend"}),
        ({"slab_share": 0.4}, {"layers"}),
        ({"rate_rise": 5, "events": 1500}, {"steps"}),
    ],
)
def test_a_catalog_gets_the_parts_that_made_it_and_no_others(world, parts):
    assert parts_found(simulated(**{"events": 4000, **world})) == parts


def test_real_sequences_differ_in_vigour_and_shape():
    assert parts_found(read_catalog(sample_path())) >= {"productivity", "ruptures", "table"}


def test_each_part_can_be_switched_off():
    catalog = read_catalog(sample_path()).head(2000)
    full = fit_etas(
        catalog, form="full", **vars(EtasExtensions(False, False, False, False, False))
    ).full
    assert (full.corrections.table == 1).all() and [len(each) for each in full.seen] == [1]
    assert not (
        full.corrections.trend
        or full.corrections.rupture_prior
        or full.corrections.productivity_prior
    )


def test_shaped_pairs_equal_the_formula_without_each_targets_own_part():
    events, rng = simulated_events().take(np.arange(60)), np.random.default_rng(0)
    count, q = len(events), MODEL.q
    kind, layer = rng.integers(KINDS, size=count), rng.integers(2, size=count)
    pairs = AnisotropicPairs(
        events, np.arange(count), MODEL, count, 0, layer, kind, EventDraws(events, 0)
    )
    delay = events.days[:, None] - events.days
    offset = (events.xyz[:, None] - events.xyz)[:, :, 1:]  # East and north, near 0°N 0°E.
    sigma, squared = MODEL.sigma_km2(events.magnitude), (offset**2).sum(axis=2)
    plain = MODEL.rate(np.abs(delay), squared, events.magnitude) * (delay > 0)
    total = plain.sum(axis=1) + 1e-6
    share = plain / total[:, None]
    table, coupling = rng.uniform(0.5, 2, (KINDS, DELAYS, RINGS)), rng.uniform(0.1, 1, (4, 4))
    shape, usual = KernelCorrections(table, coupling, 1.5, 3.0), rng.uniform(0.1, 2, count)
    fast = pairs.reshape(MODEL, shape, pairs.offspring(MODEL, total).moments, usual)

    slow, weight = np.zeros(count), share * q / (1 + squared / sigma)
    for j, i in zip(*np.nonzero(delay > 0), strict=True):
        others = np.arange(count) != j
        w, d, n = weight[others, i], offset[others, i], share[others, i].sum()
        centre = w @ d / (w.sum() + 3 * (q - 1))
        scatter = (2 * ((w * d.T) @ d - np.outer(centre, w @ d)) + 3 * sigma[i] * np.eye(2)) / (
            n + 3
        )
        spread = (offset[j, i] - centre) @ np.linalg.solve(scatter, offset[j, i] - centre)
        cell = (
            np.searchsorted(DELAY_EDGES, delay[j, i]) - 1,
            np.searchsorted(RING_EDGES, (q - 1) * np.log1p(spread)) - 1,
        )
        rate = MODEL.rate(delay[j, i], spread * sigma[i], events.magnitude[i])
        rate *= sigma[i] / np.sqrt(np.linalg.det(scatter)) * (1.5 + n) / (1.5 + usual[i])
        slow[j] += rate * table[kind[i], *cell] * coupling[layer[i], layer[j]]
    assert np.allclose(fast, slow, rtol=0.02, atol=1e-20)
    assert np.allclose(pairs.sums(MODEL)[:, 0], fast, rtol=1e-3, atol=1e-20)


def test_exposure_by_delay_gives_the_omori_integral_over_the_steps():
    events = simulated_events(events=3000, early_mc_excess=1.0)
    exposure = DetectionEM(
        Completeness(events), np.arange(len(events)), 0.0, events.days[-1], FullFormSettings()
    )
    exposure.detection_factor = np.random.default_rng(0).uniform(
        0.1, 2, len(exposure.detection_factor)
    )
    ends = (np.maximum(edge[:, None] - events.days, 0) for edge in (exposure.start, exposure.end))
    slow = exposure.detection_factor @ MODEL.offspring(events.magnitude, *ends)
    fast = MODEL.initial_rate(events.magnitude) * (exposure.by_delay() @ omori_by_bin(MODEL))
    assert (
        len(exposure.detection_factor) > 1
        and np.quantile(np.abs(fast[:-1] / slow[:-1] - 1), 0.99) < 0.02
    )


def test_a_saved_full_fit_comes_back_whole(tmp_path):
    fit, catalog = sample_fit(), read_catalog(sample_path())
    fit.save(tmp_path / "fit.json")
    assert json.loads((tmp_path / "fit.json").read_text())["format_version"] == 2
    loaded, at = EtasFit.load(tmp_path / "fit.json"), catalog.iloc[5000:5200]
    assert loaded.parameters == pytest.approx(fit.parameters)
    assert np.allclose(loaded.rate(catalog, at), fit.rate(catalog, at), rtol=0.01)


def test_a_full_fit_simulates_look_alikes_whose_posterior_is_calibrated():
    fit = sample_fit()
    both = pd.concat([simulate(fit, seed=seed) for seed in range(3)])
    per_day = fit.total_rate(both.head(0), both.head(1))[0]
    assert both["true_background"].sum() / 3 == pytest.approx(per_day * fit.days, rel=0.06)
    assert both["true_p_background"].sum() == pytest.approx(both["true_background"].sum(), rel=0.03)
    assert 0.4 < len(both) / 3 / fit.n_target < 2.5


def test_a_slab_is_simulated_as_quiet_as_it_was():
    fit = fit_etas(simulated(events=5000, slab_share=0.5), form="full")
    again = simulate(fit, posterior=False)
    triggered = (~again["true_background"]).groupby(again["depth"] > 70).mean()
    assert triggered[True] < 0.3 < 0.4 < triggered[False]


@pytest.mark.parametrize("damage", [{"table": [[1.0]]}, {"seen": []}, {"trend": [2, 0]}])
def test_a_damaged_full_fit_is_refused(tmp_path, damage):
    document = json.loads((STORED / "fit_v2.json").read_text())
    document["full"] |= damage
    (tmp_path / "fit.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="damaged"):
        EtasFit.load(tmp_path / "fit.json")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"form": "ful"}, "Did you mean 'full'"),
        ({"ruptures": False}, "setting of the full form"),
        ({"form": "full", "min_bandwidth_km": 1}, "setting of the classic form"),
    ],
)
def test_a_setting_of_the_other_form_is_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        fit_etas(simulated(), **settings)


def test_a_stored_full_fit_gives_the_scores_that_it_gave():
    with pytest.warns(QuakesiftWarning, match="outside the fit's region"):
        result = score(STORED / "fit_v2.json", sample_path(), "1988", "1990")
    assert (result.temporal, result.spatial) == pytest.approx((-0.80118, -9.50067), abs=1e-3)
    assert len(simulate(STORED / "fit_v2.json")) > 300
