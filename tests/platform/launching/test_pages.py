"""What a teammate sees of a sweep: its page, its descriptions and MLflow's opening view."""

import json
import re

import browser
import pandas as pd
import pytest
from platform_support import TINY, only

from quakesift.platform.launching.launch import launch
from quakesift.platform.review.ui import opening_page
from quakesift.platform.tracking.description import DESCRIPTION, describe_run

MARKUP = "<script>alert(1)</script>"


def test_a_sweep_names_its_winner_everywhere(store, invoke):
    launch([*TINY, "model.C=1"], multirun=True)
    outcome = launch([*TINY, "model.C=1e-7,1", f"tracking.run_name='{MARKUP}'"], multirun=True)
    folder = only(f"runs/train/*-{outcome.run_id[:8]}")
    table = pd.read_csv(folder / "sweep.csv", dtype={"model.C": str})
    best, other = (row for _, row in table.sort_values("validation_accuracy")[::-1].iterrows())
    winner, score = f"model.C={best['model.C']}", best["validation_accuracy"]
    page = (folder / "sweep.html").read_text(encoding="utf-8")
    assert f"<b>{winner}</b> is the best" in page and f"<b>{score:.2%}</b>" in page
    assert f"<td>{100 * (other['validation_accuracy'] - score):+.2g}" in page
    assert MARKUP not in page and not re.search(r'(src|href)="(?!data:|#)', page)
    assert "model.C" in (folder / "sweep.svg").read_text(encoding="utf-8")

    parent, point = (store.client.get_run(each).data for each in (outcome.run_id, best["run_id"]))
    assert parent.metrics["validation_accuracy"] == pytest.approx(score)
    assert parent.tags[DESCRIPTION].startswith(f"`Best: {winner}, {score:.2%}.")
    assert point.tags[DESCRIPTION].startswith(f"Validation accuracy {score:.2%}.")
    assert "model.name=svc" in point.tags[DESCRIPTION]
    assert winner in invoke("models", "list", "train").stdout

    # The view lists the point that came from the earlier sweep too.
    key = opening_page(store).partition("viewStateShareKey=")[2]
    experiment = store.client.get_experiment_by_name("train")
    view = json.loads(experiment.tags[f"mlflow.sharedViewState.{key}"])
    order = [f"{view['orderByKey']} {'ASC' if view['orderByAsc'] else 'DESC'}"]
    listed = store.client.search_runs(
        [experiment.experiment_id], view["searchFilter"], order_by=order
    )
    assert [run.info.run_id for run in listed] == [best["run_id"], other["run_id"]]


def test_a_description_keeps_users_text_as_code_and_hides_passwords():
    text = describe_run("a `b` <i>", {}, {"catalog": "x\n# y"}, ["at http://u:secret@h/\n[z](w)"])
    first, _, *rest = text.splitlines()
    assert first == "`a b <i>`"
    assert all(line.startswith("    ") for line in rest) and "secret" not in text


@pytest.mark.slow
def test_the_pages_of_a_tuned_sweep_draw_in_a_browser_and_ask_for_nothing(store):
    study = "tuning={trials:5,folds:2,metric:brier,prune:false}"
    outcome = launch([*TINY, study, "etas.p=1.1,1.3"], multirun=True)
    studies = sorted(only(f"runs/train/*-{outcome.run_id[:8]}").parent.glob("*/studies/svc.html"))
    with browser.chromium() as chromium:
        sweep, own = (chromium.visit(page) for page in (only("runs/*/*/sweep.html"), studies[0]))
    course = {"Optuna's history": True, "Optuna's importances": True}
    assert sweep.figures == {"Effect of etas.p": True, **course}
    assert own.figures == {"Effect of C": True, **course}
    assert "scored on different data" in sweep.text and "is the best" not in sweep.text
    trials = pd.read_csv(studies[0].parents[1] / "trials" / "svc.csv")
    assert f"Trial {trials['trial'][trials['cv_brier'].idxmin()]}\n" in own.text
    for visit in (sweep, own):
        assert (visit.requests, visit.console, visit.overflows) == ([], [], False)
