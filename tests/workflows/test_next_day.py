import pandas as pd
import pytest
from regions import fit_of, sample

from quakesift import InputError
from quakesift.platform.config.compose import load_config
from quakesift.platform.launching.launch import launch

LANDERS = ["experiment=next_day", "catalog=made.csv", "start=1992-06-26", "end=1992-07-04"]
QUICK = [*LANDERS, "cell_size=0.25", "n_catalogs=200"]


def test_a_replay_is_tracked_and_leads_a_rival_on_that_rivals_days(store):
    sample().to_csv("made.csv", index=False)
    days = pd.date_range("1992-06-28", "1992-07-09").strftime("%Y-%m-%d")
    pd.DataFrame({"model": "flat", "date": days, "loglik": -900.0}).to_csv("rival.csv")
    rival = "rival=flat", "rival_scores=rival.csv", "block_days=2"
    metrics = launch([*QUICK, *rival, "mc=3.9", "publish=true"]).metrics
    table = pd.read_csv("experiments/next_day/days.csv")
    assert table["date"].tolist() == list(days[:6])
    assert metrics["lead"] == pytest.approx(
        (table["loglik"] + 900).sum() / metrics["active_bins"], rel=1e-4
    )
    assert metrics["gain_high"] > metrics["gain"] > metrics["gain_low"] > 1
    assert table["number_at_least"][0] < 0.025 and 0 < metrics["random/number_passed"] < 1


@pytest.mark.slow
def test_a_saved_fit_must_end_before_the_replay(store, invoke):
    sample().to_csv("made.csv", index=False)
    fit_of("classic").save("fit.json")
    run = invoke("run", *QUICK, "saved_fit=fit.json", "start=1991-12-01")
    assert run.exit_code == 2 and "has seen the events up to 1992" in run.stderr


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("start=2001 end=2000", "in that order"),
        ("rival=STEP", "together with rival"),
        ("cells=absent.csv", "no file absent.csv"),
        ("spread=-1", "spread must be"),
    ],
)
def test_a_wrong_setting_is_refused_before_any_work(override, message):
    with pytest.raises(InputError, match=message):
        load_config(["experiment=next_day", *override.split()])
