import io
import json
import pickle

import numpy as np
import pytest
import xgboost
from builders import make_catalog, simulated
from sklearn.base import clone
from sklearn.ensemble import RandomForestClassifier
from sklearn.utils.estimator_checks import check_estimator

import quakesift
from quakesift import InputError
from quakesift.catalog.events import Events
from quakesift.learn.estimators import ESTIMATORS, make_estimator
from quakesift.learn.examples import LABEL, examples
from quakesift.learn.features import FeatureSet
from quakesift.learn.interval import CountInterval
from quakesift.learn.metrics import score
from quakesift.learn.model import Model

FEATURES = FeatureSet("forest", ["log_t", "log_r"])


@pytest.fixture(scope="module")
def data():
    tables = [examples(simulated(seed, p=1.3, q=2.2), "forest") for seed in (0, 1)]
    return [part for table in tables for part in (table[FEATURES.names], table[LABEL])]


@pytest.mark.parametrize("name", ESTIMATORS)
def test_every_estimator_learns_repeats_itself_and_survives_saving(name, data, tmp_path):
    x, y, test_x, test_y = data
    estimator = make_estimator(name, seed=3)
    p = estimator.fit(x, y).predict_proba(test_x)
    assert np.allclose(p.sum(axis=1), 1) and p.min() >= 0
    assert estimator.score(test_x, test_y) > 0.85
    assert np.array_equal(clone(estimator).fit(x, y).predict_proba(test_x), p)
    Model(FEATURES, estimator.predictor_, {"note": "é"}).save(tmp_path / "model.npz")
    loaded = Model.load(tmp_path / "model.npz")
    assert (loaded.features, loaded.metadata) == (FEATURES, {"note": "é"})
    assert np.array_equal(loaded.predict(test_x.iloc[:, ::-1]), p[:, 1])


@pytest.mark.parametrize("name", ["gmm", "kmeans"])
def test_clusters_become_classes_without_labels(name, data):
    x, y, *_ = data
    blind = make_estimator(name).fit(x).predict(x)
    assert np.array_equal(make_estimator(name).fit(x, ~y).predict(x), blind)


def test_the_saved_arrays_predict_what_the_libraries_do(data):
    x, y, test_x, _ = (part.to_numpy() for part in data)
    forest = make_estimator("random_forest", n_estimators=10, min_samples_leaf=1)
    native = RandomForestClassifier(**forest.get_params()).fit(x, y).predict_proba(test_x)
    assert np.allclose(forest.fit(x, y).predict_proba(test_x), native, atol=1e-6)

    boosted = make_estimator("xgboost", n_estimators=30)
    settings = {name: value for name, value in boosted.get_params().items() if name != "start_from"}
    native = xgboost.XGBClassifier(base_score=0.5, **settings).fit(x, y).predict_proba(test_x)
    assert np.allclose(boosted.fit(x, y).predict_proba(test_x), native, atol=1e-5)


# The cluster methods never read the labels, so one label cannot make them predict one class.
CANNOT_APPLY = {"gmm": {"check_classifiers_one_label"}, "kmeans": {"check_classifiers_one_label"}}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ESTIMATORS)
def test_every_estimator_passes_scikit_learns_checks(name):
    estimator = getattr(quakesift.estimators, ESTIMATORS[name].__name__)()
    if name == "random_forest":
        estimator.set_params(n_estimators=10, min_samples_leaf=2)  # Only to save time.
    results = check_estimator(estimator, on_fail=None)
    failed = {each["check_name"] for each in results if each["status"] == "failed"}
    assert len(results) > 50 and failed == CANNOT_APPLY.get(name, set())


@pytest.mark.parametrize("name", ESTIMATORS)
def test_columns_in_another_order_are_refused(name, data):
    x, y = data[0][:300], data[1][:300]
    with pytest.raises(ValueError, match="same order"):
        make_estimator(name).fit(x, y).predict(x.iloc[:, ::-1])


def test_public_features_follow_the_rows_of_an_unsorted_catalog():
    catalog = simulated(0, p=1.3, q=2.2)
    shuffled = catalog.sample(frac=1, random_state=0)
    shuffled["magnitude"] = shuffled["magnitude"].mask(shuffled.index == 7)
    table = quakesift.estimators.features(shuffled)
    assert table.index.equals(shuffled.index.drop(7))
    assert table.sort_index().equals(quakesift.estimators.features(catalog.drop(7)))
    assert np.array_equal(table.sort_index(), examples(catalog.drop(7), "forest")[table.columns])


def test_boosting_can_start_from_a_column_of_log_odds_and_learn_from_probabilities():
    x = np.random.default_rng(0).normal(0, 3, (2000, 1))
    p = 1 / (1 + np.exp(-x[:, 0]))
    estimator = make_estimator("xgboost", n_estimators=2, start_from="0").fit(x, p)
    assert np.allclose(estimator.predict_proba(x)[:, 1], p, atol=1e-4)


def test_the_papers_features_on_a_small_family():
    days = np.r_[0, 0.1, 0.2, 0.2001, np.linspace(1000, 4000, 36)]
    latitude = np.r_[0, 0.011, 0.5, 0.5001, np.linspace(10, 40, 36)]
    magnitude = np.r_[6.0, 3.0, 3.5, 3.0, 3 + np.arange(36) % 9 / 10]
    features = FeatureSet().compute(Events.from_frame(make_catalog(days, latitude, 0, magnitude)))
    assert features.parent[:4].tolist() == [-1, 0, 0, 2]
    assert features.table["delta_m"][:4].tolist() == [0, 3, 2.5, 0.5]
    per_day = 40 / 4000
    assert np.expm1(features.table["offspring"][2]) * per_day == pytest.approx(1)
    assert np.expm1(features.table["siblings"][3]) == 0
    assert np.isfinite(features.table.to_numpy()).all()


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_damaged_newer_and_pickled_models_are_refused_and_never_run(data, tmp_path):
    path = tmp_path / "model.npz"
    Model(FEATURES, make_estimator("xgboost", n_estimators=2).fit(*data[:2]).predictor_).save(path)
    whole = path.read_bytes()
    arrays = dict(np.load(path))
    newer = json.dumps(json.loads(arrays["manifest"].tobytes()) | {"format_version": 2})

    def archive(**changes):
        np.savez(buffer := io.BytesIO(), **arrays | changes)
        return buffer.getvalue()

    for content, cause in [
        (whole[: len(whole) // 2], "not a model archive"),
        (pickle.dumps(Trap(tmp_path / "ran")), "not a model archive"),
        (archive(value=np.array([Trap(tmp_path / "ran")])), "pickle"),
        (archive(children=arrays["children"] + 10**6), "damaged"),
        (archive(feature=arrays["feature"] + 2), "damaged"),
        (archive(manifest=np.frombuffer(newer.encode(), np.uint8)), "newer quakesift"),
    ]:
        path.write_bytes(content)
        with pytest.raises(InputError, match=cause):
            Model.load(path)
    assert not (tmp_path / "ran").exists()


def test_scores_on_a_case_worked_by_hand():
    scores = score([0.9, 0.6, 0.2, 0.7], [1, 0, 0, 0], posterior=[1, 0, 0, 1])
    assert scores == pytest.approx(
        {
            "accuracy": 0.5,
            "sampled_accuracy": 0.6,
            "balanced_accuracy": 2 / 3,
            "brier": 0.225,
            "calibration_error": 0.4,
            "count_error": 1.4,
            "ceiling": 0.75,
            "ceiling_gap": 25,
        }
    )


def test_the_count_interval_covers_nine_in_ten_when_errors_are_shared():
    rng = np.random.default_rng(0)

    def catalogs(count):
        odds = [rng.normal(0, 3, int(10 ** rng.uniform(2, 4))) for _ in range(count)]
        truth = [(rng.logistic(size=len(x)) < x + rng.normal(0, 0.2)).sum() for x in odds]
        return [1 / (1 + np.exp(-x)) for x in odds], truth

    interval = CountInterval.calibrate(*catalogs(400))
    ends, truth = (
        np.array(part)
        for part in zip(
            *[(interval.around(p), n) for p, n in zip(*catalogs(600), strict=True)], strict=True
        )
    )
    assert np.mean((ends[:, 0] <= truth) & (truth <= ends[:, 1])) == pytest.approx(0.9, abs=0.045)
