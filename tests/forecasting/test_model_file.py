import json
from pathlib import Path

import pytest

from quakesift import InputError, forecast, sample_path
from quakesift.forecasting.loading import FILES, load_model

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
STORED = Path(__file__).parents[1] / "stored" / "outlook_v1.json"
RIDGECREST = sample_path(), "2019-07-04T17:33"


@pytest.mark.parametrize("name", ["global", "reasenberg-jones", "california"])
def test_a_saved_model_gives_the_same_forecast(name, tmp_path):
    result = forecast(*RIDGECREST, model=name)
    result.model.save(tmp_path / "copy.json")
    assert forecast(*RIDGECREST, model=tmp_path / "copy.json").to_dict() == result.to_dict()


def test_a_stored_model_gives_the_forecast_that_it_gave():
    outlook = forecast(*RIDGECREST, model=STORED, as_of="2019-07-05").outlook
    expected = json.loads(STORED.with_name("outlook_v1_ridgecrest.json").read_text())
    for column, values in expected.items():
        assert outlook[column].tolist() == pytest.approx(values, abs=1e-5)


def test_a_file_with_a_packaged_models_name_is_still_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("global").write_bytes(FILES["california"].read_bytes())
    assert forecast(*RIDGECREST, model="global").model.method == "rnestore"
    assert forecast(*RIDGECREST).model.method == "learned"


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("version", 4, "Upgrade quakesift"),
        ("method", "oracle", "Unknown method"),
        ("scope.max_depth_km", "deep", "finite numbers"),
        ("parameters.hazard.within_one.constant", float("nan"), "finite numbers"),
        ("parameters.hazard.within_one.weights", {"moon": 1}, "Unknown input 'moon'"),
        ("parameters.hazard.larger.trees", [{"if": "N2", "below": 1}], "lacks 'then'"),
        ("parameters.hazard.ranges", {}, "every input"),
        ("parameters.typical.N2", [], "every feature"),
        ("parameters.usual", None, "damaged"),
    ],
)
def test_a_damaged_model_is_refused_with_its_cause(tmp_path, path, value, message):
    saved = part = json.loads(STORED.read_text())
    *parents, name = path.split(".")
    for parent in parents:
        part = part[parent]
    part[name] = value
    (tmp_path / "model.json").write_text(json.dumps(saved))
    with pytest.raises(InputError, match=message):
        load_model(tmp_path / "model.json")
