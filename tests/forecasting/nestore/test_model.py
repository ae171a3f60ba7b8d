import json

import pytest

from quakesift import InputError
from quakesift.catalog.region import Region
from quakesift.forecasting.nestore.baselines import train_base_rate, train_logistic, train_n2
from quakesift.forecasting.nestore.model import PUBLISHED_PATH, ForecastModel
from quakesift.forecasting.nestore.training import train_nestore, train_rnestore

TRAINERS = {
    "nestore": train_nestore,
    "rnestore": train_rnestore,
    "base_rate": train_base_rate,
    "n2": train_n2,
    "logistic": train_logistic,
}


@pytest.mark.parametrize("method", TRAINERS)
def test_a_model_survives_its_file(method, data, tmp_path):
    region = Region.box(170, -170, -45, -35)
    model = ForecastModel(
        method, "a test", data.settings, region, TRAINERS[method](data), ("Note",)
    )
    model.save(tmp_path / "model.json")
    assert ForecastModel.load(tmp_path / "model.json") == model


def first_rule(saved):
    return saved["parameters"]["horizons"][0]["rules"][0]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda saved: saved.update(version=3), "Upgrade quakesift"),
        (lambda saved: saved.update(format="other"), "not a forecast model"),
        (lambda saved: saved.update(method="oracle"), "Unknown method"),
        (lambda saved: saved.pop("parameters"), "lacks 'parameters'"),
        (lambda saved: saved["parameters"]["horizons"].pop(), "horizons must be"),
        (lambda saved: first_rule(saved).update(p_over=8.2), "from 0 to 1"),
        (lambda saved: first_rule(saved).update(threshold="high"), "damaged"),
        (lambda saved: first_rule(saved).update(measured_at_days=1), "an earlier one"),
    ],
)
def test_a_faulty_model_is_refused_with_the_cause(spoil, message, tmp_path):
    saved = json.loads(PUBLISHED_PATH.read_text(encoding="utf-8"))
    spoil(saved)
    (tmp_path / "model.json").write_text(json.dumps(saved))
    with pytest.raises(InputError, match=message):
        ForecastModel.load(tmp_path / "model.json")


@pytest.mark.parametrize("content", [None, b"", b"\x80\x04binary", b"[1, 2]"])
def test_what_is_no_model_is_refused_by_name(content, tmp_path):
    if content is not None:
        (tmp_path / "odd.json").write_bytes(content)
    with pytest.raises(InputError, match=r"odd\.json"):
        ForecastModel.load(tmp_path / "odd.json")
