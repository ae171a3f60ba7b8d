import pandas as pd
import pytest

from quakesift import decluster, fit_etas, read_catalog, sample_path, score

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
QUIET = "execution=serial", "publish=true"


@pytest.fixture
def catalog(store):
    table = read_catalog(sample_path()).iloc[:1800, :5]
    table.to_csv("early.csv", index=False)
    return read_catalog("early.csv")


def test_real_catalogs_checks_each_method_on_each_file(catalog, invoke):
    options = "catalogs=[ear*.csv]", "methods=[learned,reasenberg]", "parts.early=[1984,4]"
    done = invoke("run", "experiment=real_catalogs", *QUIET, *options, "changes=[early]")
    assert done.exit_code == 0, done.stderr
    table = pd.read_csv("experiments/real_catalogs/checks.csv", index_col="method")
    part = (catalog["time"] >= "1984") & (catalog["magnitude"] >= 4)
    for method, row in table.iterrows():
        assert row["part_mainshocks"] == decluster(catalog, method)["is_mainshock"][part].sum()
        assert row["part_alone"] == decluster(catalog[part], method)["is_mainshock"].sum()
    assert len(table) == 2 and table["early_changed"].max() < 0.03
    header, *rows = done.stdout.partition("\n\n")[2].splitlines()[:3]
    assert header.split()[-1] == "early_changed"
    printed = [float(row.split()[-1]) for row in rows]
    assert printed == pytest.approx(list(table["early_changed"]), abs=6e-4)


def test_held_out_scores_later_years_with_and_without_each_part(catalog, invoke):
    options = "catalog=early.csv", "split=1987", "end=1989", "fit.depth=false", "fit.max_rounds=8"
    done = invoke("run", "experiment=held_out", *QUIET, *options)
    assert done.exit_code == 0, done.stderr
    table = pd.read_csv("experiments/held_out/parts.csv", index_col="model")
    parts = ["detection", "productivity", "ruptures", "kernel"]
    assert list(table.index) == ["full", *(f"without {part}" for part in parts), "classic"]
    classic = score(
        fit_etas(catalog[catalog["time"] < "1987"], end="1987"), catalog, "1987", "1989"
    )
    assert table.loc["classic", "gain"] == pytest.approx(classic.gain, abs=1e-4)
    assert table.loc["classic", "loss"] == pytest.approx(
        table.loc["full", "gain"] - classic.gain, abs=1e-4
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["experiment=real_catalogs", "catalogs=[none*.csv]"], "no file none*.csv"),
        (["experiment=real_catalogs", "methods=[lerned]"], "Did you mean 'learned'"),
        (["experiment=held_out", "split=2000", "end=1990"], "in that order"),
    ],
)
def test_bad_settings_are_refused_before_any_work(store, invoke, options, cause):
    done = invoke("run", *options)
    assert done.exit_code == 2 and cause in done.stderr
