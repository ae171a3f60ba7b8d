import re
from pathlib import Path

import pytest
import yaml

from quakesift.errors import InputError
from quakesift.learn.estimators import ESTIMATORS
from quakesift.platform.config.compose import PACKAGED_CONF, load_config, load_points, options
from quakesift.platform.config.schema import build, plain


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


@pytest.mark.parametrize("experiment", options("experiment", [PACKAGED_CONF]))
def test_every_experiment_composes_and_survives_being_written_out(experiment):
    config = load_config([f"experiment={experiment}"])
    again = build(type(config), yaml.safe_load(yaml.safe_dump(plain(config))))
    assert plain(again) == plain(config)


@pytest.mark.parametrize("group", ["etas", "features", "model"])
def test_every_option_of_a_group_composes(group):
    names = options(group, [PACKAGED_CONF])
    points = load_points([f"{group}=glob(*)"], multirun=True)
    points += load_points(["features=full", "model=packaged"]) if group == "model" else []
    assert len({repr(getattr(point.config, group)) for point in points}) == len(names)


@pytest.mark.parametrize("name", ["portable", "full", "sml"])
def test_a_feature_set_is_an_option_under_its_own_name(name):
    assert load_config([f"features={name}"]).features.name == name


@pytest.mark.parametrize("name", ESTIMATORS)
def test_every_estimator_has_a_search_space_that_it_accepts(name):
    config = load_config(["experiment=tune", f"model={name}"])
    assert config.model.name == name
    assert config.search


def test_the_papers_size_has_200_catalogs():
    catalogs = load_config(["experiment=forest_comparison", "size=paper"]).catalogs
    assert (catalogs.train, catalogs.test) == (100, 100)


def test_a_parameter_is_a_number_or_a_range():
    assert load_config(["etas.p=1.05"]).etas.p == 1.05
    assert load_config(["etas.D=[0.1,2,log]"]).etas.D == [0.1, 2, "log"]
    assert load_config(["etas.region_km=300"]).etas.region_km == 300


def test_a_sweep_is_the_product_of_its_numbers_and_ranges():
    points = load_points(["etas.p=1.05,[1.1,1.3]", "seed=range(2)", "etas.b=0.9"], multirun=True)
    found = [(point.config.etas.p, point.config.seed, point.config.etas.b) for point in points]
    assert found == [(1.05, 0, 0.9), (1.05, 1, 0.9), ([1.1, 1.3], 0, 0.9), ([1.1, 1.3], 1, 0.9)]
    assert points[3].swept == {"etas.p": "[1.1,1.3]", "seed": "1"}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("etas.pp=1.1", "In etas: Unknown setting 'pp'. Did you mean 'p'"),
        ("+etas.pp=1.1", "Unknown setting 'pp'"),
        ("sede=1", "Did you mean 'seed'"),
        ("etas.b=-1", "b must be above 0"),
        ("etas.p=[1.3,1.1]", "from low to high"),
        ("etas.p=1.1,1.2", "Add --multirun"),
        ("etas=small etas.branching_ratio=0.3", "has no effect beside etas.A"),
        ("experiment=quikstart", "Did you mean 'quickstart'"),
        ("experiment=sml etas.p=1.1", "Unknown setting 'etas'"),
        ("experiment=sml model=svc", "no such group"),
        ("experiment=sml catalog=absent.csv", "no file absent.csv"),
        ("catalogs.train=many", "whole number"),
        ("catalogs.train=0", "at least 1"),
        ("catalogs=3", "must hold settings"),
        ("features.columns=[log_tt]", "Did you mean 'log_t'"),
        ("model.min_samples_leaf=-3", "min_samples_leaf"),
        ("model.n_estimators=0", "n_estimators"),
        ("model.trees=5", "Unknown setting of random_forest 'trees'"),
        ("model=xgboost model.subsample=2", "subsample"),
        ("experiment=tune search.max_features.high=7.5", "In the search space"),
        ("experiment=tune search=svc", "Unknown setting of random_forest 'C'"),
        ("experiment=tune catalogs.train=3", "at least 5 training catalogs"),
        ("name=../up", "may hold only"),
        ("name=store", "reserved"),
        ("seed=-1", "seed"),
        ("seed=${nothing}", "nothing"),
        ("quickstart", "Write KEY=VALUE"),
        ("hydra.run.dir=out", "has no effect"),
        ("hydra/sweeper=optuna", "has no effect"),
        ("hydra/launcher=joblib", "Add --multirun"),
        ("hydra/launcher=jobib -m", "Did you mean 'joblib'"),
        ("hydra/launcher=joblib,basic -m", "cannot be swept"),
        ("hydra/launcher=joblib hydra.launcher.jobs=2 -m", "no such key"),
        ("hydra/launcher=joblib hydra.launcher.n_jobs=many -m", "n_jobs"),
        ("hydra/launcher=joblib execution.scheduler=tcp://127.0.0.1:1 -m", "not both"),
        ("hydra/launcher=submitit_local hydra.launcher.nodes=2 -m", "several times"),
        ("model=glob(*)", "Add --multirun"),
        ("model=glob(q*) -m", "matches none of"),
        ("seed=glob(*) -m", "a group's options"),
        ("--cfg job -p etsa", "Did you mean 'etas'"),
    ],
)
def test_a_bad_override_is_refused_before_any_work(overrides, message, invoke):
    result = invoke("run", *overrides.split())
    assert result.exit_code == 2
    assert message in result.stderr
    assert not list(Path().iterdir())


def test_one_impossible_point_stops_a_sweep_before_it_starts():
    with pytest.raises(InputError, match="b must be above 0"):
        load_points(["etas.b=1.0,-1"], multirun=True)


def test_the_users_files_win_over_the_packaged_ones_and_need_no_root():
    write("conf/etas/small.yaml", "defaults: [table1, _self_]\nduration_days: 77\n")
    assert load_config([]).etas.duration_days == 77
    write("other (é)/etas/small.yaml", "duration_days: 88\n")
    mine = "# @package _global_\ndefaults: [train, {override /model: gmm}, _self_]\nseed: 4\n"
    write("conf/experiment/mine.yaml", mine)
    config = load_points(["experiment=mine"], config_dir=Path("other (é)"))[0].config
    assert (config.name, config.seed, config.model.name) == ("mine", 4, "gmm")
    assert config.etas.duration_days == 88


@pytest.mark.parametrize(("text", "message"), [("pp: 1", "'pp'"), ("p: [1,", "Cannot compose")])
def test_a_fault_in_a_users_file_is_named(text, message):
    write("conf/etas/small.yaml", text)
    with pytest.raises(InputError, match=message):
        load_config([])


@pytest.mark.parametrize("name", ["séisme (2).csv", "2020", "a=b.csv"])
def test_file_names_need_no_inner_quotes(name):
    write(name, "")
    assert load_config(["experiment=sml", f"catalog={name}"]).catalog == name


def test_show_prints_every_default_and_no_password(invoke):
    shown = invoke("run", "--show", "tracking.uri=postgresql://ana:secret@127.0.0.1/runs").stdout
    assert yaml.safe_load(shown)["model"]["n_estimators"] == 100
    assert "secret" not in shown
    assert "quickstart" in invoke("run", "--list").stdout


def test_cfg_prints_the_job_the_launcher_or_one_part(invoke):
    def shown(*arguments):
        return yaml.safe_load(invoke("run", "model=svc", *arguments).stdout)

    assert shown("--cfg", "job", "--resolve") == shown("--show")
    assert shown("--cfg", "job", "-p", "model")["name"] == "svc"
    slurm = "hydra/launcher=submitit_slurm", "+hydra.launcher.additional_parameters.mail-type=END"
    launcher = shown(*slurm, "--cfg", "hydra")["hydra"]["launcher"]
    assert launcher["additional_parameters"] == {"mail-type": "END"}
    assert shown("hydra/launcher=joblib", "-c", "all").keys() >= {"hydra", "etas"}


def test_a_launcher_can_be_the_users_own_file_and_chosen_by_an_experiment():
    ours = "defaults: [submitit_slurm, _self_]\npartition: geo\nname: ${name}\n"
    write("conf/hydra/launcher/ours.yaml", ours)
    mine = "# @package _global_\ndefaults: [train, _self_, {override /hydra/launcher: ours}]\n"
    write("conf/experiment/mine.yaml", mine)
    (point,) = load_points(["experiment=mine", "hydra.launcher.timeout_min=5"])
    assert [point.launcher[key] for key in ("partition", "name", "timeout_min")] == [
        "geo",
        "mine",
        5,
    ]
    assert load_points(["experiment=mine", "hydra/launcher=basic"])[0].launcher is None


def test_glob_sweeps_the_options_of_a_group_with_the_users_own():
    write("conf/features/tiny.yaml", "columns: [log_t]\n")
    write("conf/features/template.yaml", "columns: ???\n")
    points = load_points(["features=glob(t*,exclude=three)"], multirun=True)
    assert [point.swept["features"] for point in points] == ["tiny", "two"]
    names = {point.config.model.name for point in load_points(["model=glob(*)"], multirun=True)}
    assert names >= set(ESTIMATORS)


@pytest.mark.parametrize(
    ("shell", "words", "offered"),
    [
        ("zsh", "experiment=ev", ["experiment=evaluate"]),
        ("zsh", "hydra/launcher=job", ["hydra/launcher=joblib"]),
        ("zsh", "track", ["tracking.", "tracking="]),
        ("zsh", "experiment=sml curve", ["curve_trees=", "curve_trees=30"]),
        ("zsh", "experiment=wrong etas.", []),
        ("bash", "model = xg", ["xgboost"]),
        ("bash", "execution =", ["dask", "local", "serial"]),
        (
            "bash",
            "model = xgboost model.learn",
            ["model.learning_rate=", "model.learning_rate=0.1"],
        ),
    ],
)
def test_a_shell_completes_groups_options_and_keys(shell, words, offered, invoke):
    line = f"cli run {words}"
    asked = {"_CLI_COMPLETE": f"{shell}_complete", "COMP_WORDS": line}
    reply = invoke(env=asked | {"COMP_CWORD": str(line.count(" "))}).stdout.splitlines()
    found = reply[1::3] if shell == "zsh" else [each.removeprefix("plain,") for each in reply]
    assert found == offered


@pytest.mark.parametrize("text", ["1.10", "007", "1e3", "1_000", "true", "null", "-0.50", "inf"])
def test_text_that_looks_like_a_number_stays_as_typed(text):
    assert load_config([f"tracking.tags.version={text}"]).tracking.tags == {"version": text}


def test_names_swept_tags_and_dictionaries_stay_as_typed_and_numbers_stay_numbers():
    config = load_config(["name=1.10", "tracking.tags={a:1.10,b:x}", "etas.p=1.10"])
    assert (config.name, config.register, config.etas.p) == ("1.10", "1.10", 1.1)
    assert config.tracking.tags == {"a": "1.10", "b": "x"}
    points = load_points(["tracking.tags.v=1.1,1.10", "register=null"], multirun=True)
    assert [(p.swept["tracking.tags.v"], p.config.tracking.tags["v"]) for p in points] == [
        ("1.1", "1.1"),
        ("1.10", "1.10"),
    ]
    assert points[0].config.register is None


@pytest.mark.parametrize("password", ["sec,ret", "sec]ret", "sec ret", "sec${ret}", "sec'r@et"])
@pytest.mark.parametrize(
    "address", ["postgresql://a:{}@127.0.0.1/x", "postgresql:///x?password={}"]
)
def test_a_password_is_taken_whole_and_never_shown(password, address, invoke):
    uri = address.format(password)
    (point,) = load_points([f"tracking.uri={uri}"], multirun=True)
    assert (point.config.tracking.uri, point.swept) == (uri, {})
    shown = invoke("run", f"tracking.uri={uri}", "--show").output
    mistyped = invoke("run", f"tracking.uri:{uri}" if " " not in uri else "x", "--show").output
    assert "postgresql://" in shown
    assert not re.search(r"sec\W|\Wret\b|r@et", shown + mistyped)


def test_a_server_needs_no_address_for_studies_and_a_missing_variable_is_named(monkeypatch):
    monkeypatch.delenv("QUAKESIFT_OPTUNA_URI", raising=False)
    with pytest.raises(InputError, match=r"MLFLOW_TRACKING_URI is not set.* tracking\.uri=VALUE"):
        load_config(["tracking=server"])
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "http://127.0.0.1:5000")
    assert load_config(["tracking=server"]).tracking.uri == "http://127.0.0.1:5000"
