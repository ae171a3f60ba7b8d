"""What a learned forecast has to beat. Each gives (rows, sizes, periods), with NaN to abstain."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit

from quakesift.catalog.events import Events
from quakesift.forecasting.core.cluster import HORIZONS_DAYS, Cluster
from quakesift.forecasting.core.identification import as_cluster, in_window
from quakesift.forecasting.core.reasenberg_jones import SUBDUCTION, usual_sigma
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.forecasting.nestore.dataset import Dataset
from quakesift.forecasting.nestore.features import compute_features
from quakesift.forecasting.nestore.model import PUBLISHED_PATH, ForecastModel
from quakesift.forecasting.nestore.training import train_nestore, train_rnestore
from quakesift.forecasting.outlook.periods import PERIODS, SIZES
from quakesift.forecasting.outlook.training.examples import HEADLINE_DAYS, outcomes
from quakesift.forecasting.outlook.updating import Updating
from quakesift.numerics.arrays import Floats
from quakesift.numerics.logistic import fit_logistic

_SHAPE = len(SIZES), len(PERIODS)
_HORIZON = HORIZONS_DAYS.index(HEADLINE_DAYS)
_MOST_FOR_PRIOR = 2000


def base_rate(training: pd.DataFrame, tested: pd.DataFrame) -> Floats:
    share = (outcomes(training).sum(axis=0) + 0.5) / (len(training) + 1)
    return np.broadcast_to(share, (len(tested), *_SHAPE))


def n2_alone(training: pd.DataFrame, tested: pd.DataFrame) -> Floats:
    """A logistic curve in ln(1 + N2) for each question, which says more than a threshold."""
    known, asked = (
        np.column_stack([np.ones(len(table)), np.log1p(table["N2"])])
        for table in (training, tested)
    )
    happened, ones = outcomes(training), np.ones(len(training))
    chance = np.empty((len(tested), *_SHAPE))
    for size, period in np.ndindex(_SHAPE):
        fit = fit_logistic(known, happened[:, size, period], ones, 0 * ones, np.array([0.01, 0.1]))
        chance[:, size, period] = expit(asked @ fit)
    return chance


def fit_updating(training: pd.DataFrame) -> Updating:
    """Reasenberg-Jones with the prior and Omori's p that best forecast these examples."""
    sample = training.iloc[:: 1 + len(training) // _MOST_FOR_PRIOR]
    happened = outcomes(sample)

    def model(values: Floats) -> Updating:
        a, a_sigma, p = map(float, values)
        law = replace(SUBDUCTION, a=a, a_sigma=a_sigma, p=p)
        return Updating(law, law)

    best = minimize(
        lambda values: np.nanmean((model(values).chances(sample) - happened) ** 2),
        [SUBDUCTION.a, usual_sigma(sample["magnitude"].median()), SUBDUCTION.p],
        method="Nelder-Mead",
        bounds=[(-4, -1), (0.1, 1.5), (0.4, 1.6)],
        options={"xatol": 0.01, "fatol": 1e-5},
    )
    return model(best.x)


def clusters_of(events: Events, examples: pd.DataFrame) -> list[Cluster]:
    window = NestoreSettings().window
    return [
        as_cluster(events, np.r_[position, in_window(events, position, window)], window)
        for position in examples["position"]
    ]


def published(clusters: list[Cluster]) -> Floats:
    """The paper's model for California at 12 hours. It answers only for P(A)."""
    model = ForecastModel.load(PUBLISHED_PATH)
    chance = np.full((len(clusters), *_SHAPE), np.nan)
    chance[:, 0, -1] = [
        model.forecaster.probabilities(each, compute_features(each, model.settings))[_HORIZON]
        for each in clusters
    ]
    return chance


def thresholds(
    events: Events, training: pd.DataFrame, clusters: list[Cluster]
) -> dict[str, Floats]:
    """NESTORE and rNESTORE at 12 hours, trained anew on the outcome of each question."""
    data = Dataset.from_clusters(clusters_of(events, training), NestoreSettings())
    data.is_open[:, _HORIZON + 1 :] = False
    features = [compute_features(cluster, data.settings) for cluster in clusters]
    happened, found = outcomes(training), {}
    for name, train in {"nestore": train_nestore, "rnestore": train_rnestore}.items():
        found[name] = np.full((len(clusters), *_SHAPE), np.nan)
        for size, period in np.ndindex(_SHAPE):
            labelled = replace(data, is_a=np.ascontiguousarray(happened[:, size, period]))
            if labelled.is_trainable[_HORIZON]:
                voting = train(labelled)
                found[name][:, size, period] = [
                    voting.probabilities(*each)[_HORIZON]
                    for each in zip(clusters, features, strict=True)
                ]
    return found
