"""A group's own package: a feature set, a method and a classifier."""

import numpy as np
from sklearn.linear_model import LogisticRegression

from quakesift.estimators import features


def paced(catalog):
    days = catalog["time"].diff().dt.total_seconds() / 86400
    return features(catalog, columns=["log_t", "log_r"]).assign(log_gap=np.log10(days + 1e-6))


def gap(catalog, days: float = 1.0):
    waited = catalog["time"].diff().dt.total_seconds().fillna(np.inf) / 86400
    return 1 - np.exp(-waited / days)


class Logit(LogisticRegression):
    pass
