import numpy as np
import pytest
from builders import simulated
from sklearn.cluster import KMeans
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import StandardScaler

from quakesift.etas.simulation import simulate_world
from quakesift.learn.estimators import TwoGaussians, TwoMeans
from quakesift.learn.examples import examples, pool
from quakesift.learn.features import FeatureSet
from quakesift.learn.model import Model
from quakesift.platform.config.compose import load_config
from quakesift.platform.training.estimator import ModelConfig, fit_model, score_catalogs

TWO = FeatureSet("forest", ["log_t", "log_r"])


@pytest.fixture(scope="module")
def table():
    return examples(simulated(0, p=1.3, q=2.2), "forest")


@pytest.mark.parametrize("covariance", ["full", "tied", "diag", "spherical"])
def test_the_mixture_is_the_one_that_scikit_learn_converges_to(table, covariance):
    x = table[TWO.names]
    scaled = StandardScaler().fit_transform(x.to_numpy(float))
    native = GaussianMixture(2, covariance_type=covariance, reg_covar=1e-3, tol=1e-9, max_iter=999)
    native.set_params(means_init=[[-1, -1], [1, 1]]).fit(scaled)
    ours = TwoGaussians(covariance).fit(x).predict_proba(x)
    assert np.allclose(ours, native.predict_proba(scaled), atol=0.01)


def test_unwhitened_means_are_a_solution_of_scikit_learns(table):
    x = table[TWO.names]
    scaled = StandardScaler().fit_transform(x.to_numpy(float))
    ours = TwoMeans(whiten=False).fit(x).predict(x)
    centres = np.array([scaled[ours == side].mean(axis=0) for side in (0, 1)])
    assert np.array_equal(KMeans(2, init=centres).fit_predict(scaled), ours)


@pytest.mark.parametrize("name", ["gmm", "kmeans"])
def test_a_saved_model_fits_each_catalog_by_itself(name, table, tmp_path):
    model, _ = fit_model(ModelConfig(name), TWO, table, seed=0)
    model.save(tmp_path / "model.npz")
    loaded = Model.load(tmp_path / "model.npz")
    # Another rate or Mc moves both modes.
    assert np.allclose(loaded.predict(table[TWO.names] + 3), model.predict(table), atol=0.01)
    for rows in (1, 2, 5):
        assert np.isfinite(loaded.predict(table[:rows])).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_on_table_1_the_mixture_is_near_the_svc_and_neither_cluster_method_near_chance(seed):
    world = load_config(["etas.duration_days=800"]).etas
    catalogs = (simulate_world(world, (seed, n), posterior=False) for n in range(12))
    tables = [pool([examples(catalog, "forest")], 2000, 0) for catalog in catalogs]

    def accuracy(name, features):
        model, _ = fit_model(ModelConfig(name), features, pool(tables[:6], None, 0), seed)
        return score_catalogs(model, tables[6:])["accuracy"].mean()

    assert accuracy("gmm", TWO) > accuracy("svc", TWO) - 0.04
    assert min(accuracy("kmeans", TWO), accuracy("gmm", FeatureSet())) > 0.7
