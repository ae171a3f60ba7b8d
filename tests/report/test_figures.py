import io
import warnings

import matplotlib
import matplotlib.image
import numpy as np
import pandas as pd
import pytest
from declustered import made_up_catalog, made_up_result
from matplotlib.dates import date2num

import quakesift
from quakesift.errors import InputError
from quakesift.report import figures
from quakesift.report.style import axes

COMPARING = [name for name in figures.__all__ if "compar" in name or "disagree" in name]
SINGLE = [name for name in figures.__all__ if name.startswith("plot") and name not in COMPARING]
TIMED = [figures.plot_cumulative, figures.plot_steadiness, figures.plot_latitude_time]


@pytest.fixture(scope="module")
def result():
    return made_up_result()


def labels(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def line(ax, start):
    (found,) = (line for line in ax.lines if line.get_label().startswith(start))
    return found.get_xydata()


@pytest.mark.parametrize("name", SINGLE)
def test_a_shuffled_result_read_from_csv_draws_on_the_given_axes(name, result):
    unused = result.iloc[:3, :5].assign(status="below_mc", magnitude=1.0)
    table = pd.concat([result, unused]).sample(frac=1, random_state=0)
    ax = axes()
    before = dict(matplotlib.rcParams)
    assert getattr(figures, name)(pd.read_csv(io.StringIO(table.to_csv(index=False))), ax) is ax
    assert ax.has_data() and ax.get_xlabel() and ax.get_ylabel()
    assert dict(matplotlib.rcParams) == before


def test_curves_end_at_the_counts_and_keep_background_and_mainshocks_apart(result):
    ax = figures.plot_cumulative(result)
    assert line(ax, "All events")[-1, 1] == 170
    assert line(ax, "Expected")[-1, 1] == pytest.approx(122 * 0.92 + 48 * 0.12)
    background, mainshocks = line(ax, "Background"), line(ax, "Mainshocks")
    assert background[-1, 1] == mainshocks[-1, 1] == 122
    assert not np.array_equal(background, mainshocks)
    assert [text.get_text() for text in ax.texts if text.get_text() > "M5.0"] == ["M6.5", "M5.5"]


def test_a_long_curve_is_thinned_but_keeps_its_steps():
    result = made_up_result(background=30_000).sort_values("time")
    x, total = line(figures.plot_cumulative(result), "All events").T
    assert len(x) < 10_000
    drawn = total[np.searchsorted(x, date2num(result["time"]) + 1e-9) - 1]
    assert np.abs(drawn - np.arange(1, len(result) + 1)).max() < len(result) / 2000


def test_the_steady_band_is_the_kolmogorov_smirnov_test(result):
    steady = figures.plot_steadiness(result)
    reach = steady.patches[0].get_height() / 2
    assert reach == pytest.approx(1.358 * 122**0.5)
    assert np.abs(line(steady, "Background")[:, 1]).max() < reach
    late = result.assign(is_background=result["is_background"] & (result["time"] > "2005"))
    assert line(figures.plot_steadiness(late), "Background")[:, 1].min() < -reach


def test_b_values_are_those_of_diagnose(result):
    shown = labels(figures.plot_magnitudes(result))
    for name, (b, error) in quakesift.diagnose(result).b.items():
        assert any(
            text.lower().startswith(name) and f"{b:.2f} ± {error:.2f}" in text for text in shown
        )
    assert "Mc = 3.0" in shown


def test_the_threshold_is_drawn_in_the_metric_that_the_method_used():
    result = quakesift.decluster(made_up_catalog(), "nn-threshold", b=0.5, log_eta0=-2.0)
    ax = figures.plot_time_distance(result)
    background, triggered = (ax.lines[i].get_xydata().sum(axis=1) for i in (0, 2))
    assert triggered.max() <= -2.0 < background.min()
    assert line(ax, "log₁₀ η₀").sum(axis=1) == pytest.approx(-2.0)


def test_events_across_the_antimeridian_stay_together(result):
    ax = figures.plot_map(result, show="background")
    x = ax.lines[1].get_xdata()
    assert len(x) == 122 and ax.get_xlim()[0] < x.min() < 180 < x.max() < ax.get_xlim()[1] < 190


def test_a_stray_event_is_counted_but_does_not_shrink_the_map():
    result = made_up_result(background=1000)
    result.loc[0, ["latitude", "longitude"]] = 0.0
    for plot in (figures.plot_map, figures.plot_latitude_time):
        ax = plot(result)
        assert ax.get_ylim()[1] < -30
        assert "1 event outside this range" in [text.get_text() for text in ax.texts]


def test_sequences_are_ranked_by_size_and_timed_from_their_largest_event(result):
    ax = figures.plot_sequence(result)
    assert "Sequence (40)" in labels(ax)
    assert line(ax, "Mainshock").tolist() == [[0, 6.5]]
    assert line(ax, "First event")[0, 0] == pytest.approx(-4e-5 * 3652.5)
    assert "Sequence (10)" in labels(figures.plot_sequence_map(result, rank=2))


@pytest.mark.parametrize(
    ("first_year", "years", "tick"),
    [(-300, 2200, "1000"), (-500, 100, "−460"), (1400, 20, "1408"), (2020, 0.001, "04:00")],
)
def test_time_axes_hold_any_era(first_year, years, tick):
    result = made_up_result(first_year=first_year, years=years)
    for plot in TIMED:
        ax = plot(result)
        assert tick in [label.get_text() for label in ax.get_xticklabels()]


def test_a_year_is_labelled_where_it_begins():
    ax = figures.plot_cumulative(made_up_result(first_year=-300, years=2200))
    ticks = {label.get_text(): label.get_position()[0] for label in ax.get_xticklabels()}
    assert ticks["1000"] == date2num(np.datetime64("1000-01-01"))


@pytest.mark.parametrize("rows", [[0], [120, 121]], ids=["one event", "one pair"])
def test_the_smallest_results_draw_without_a_warning(rows, result):
    small = result.iloc[rows].drop(columns="depth").assign(latitude=90.0, magnitude=3.0)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for name in SINGLE:
            if "sequence" not in name or len(rows) > 1:
                ax = getattr(figures, name)(small)
                ax.figure.canvas.draw()
                assert ax.has_data() or ax.texts


def test_methods_are_compared_on_the_events_that_all_of_them_used(result):
    other = result.assign(status=np.where(result.index < 20, "below_mc", "used"))
    other.loc[20:24, "is_background"] = False
    results = {"_first": result, "$^$": other}
    curves = figures.plot_comparison(results)
    curves.figure.canvas.draw()
    assert labels(curves)[::2] == [" _first (102)", r"\$^\$ (97)"]
    for plot in (figures.plot_disagreement_map, figures.plot_disagreement_time):
        assert labels(plot(results)) == ["All agree (145)", "Methods disagree (5)"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda result: figures.plot_map(made_up_catalog()), "not a result of decluster"),
        (lambda result: figures.plot_map(result.iloc[:0]), "no used events"),
        (lambda result: figures.plot_map(result, show="mainshock"), "Did you mean 'mainshocks'"),
        (lambda result: figures.plot_sequence(result, rank=3), "no sequence of rank 3"),
        (lambda result: figures.plot_comparison({"a": result}), "two or more"),
        (lambda result: figures.plot_comparison({"a": result, "b": result[1:]}), "same rows"),
    ],
)
def test_bad_input_is_refused(call, message, result):
    with pytest.raises(InputError, match=message):
        call(result)


def test_saved_figures_ignore_the_users_style_and_are_not_cut_off(result, tmp_path):
    with matplotlib.rc_context({"text.usetex": True, "figure.facecolor": "black"}):
        paths = figures.save_figures(result, tmp_path / "new")
        assert matplotlib.rcParams["text.usetex"]
    assert sorted(paths) == sorted((tmp_path / "new").iterdir())
    assert {"map_background", "cumulative", "sequence_2"} <= {path.stem for path in paths}
    for path in paths:
        image = matplotlib.image.imread(path)
        assert (image[[0, -1]] == 1).all() and (image[:, [0, -1]] == 1).all(), path.name
