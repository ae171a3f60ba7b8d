import json

import click
import pytest
from click.testing import CliRunner

from quakesift import InputError
from quakesift.cli.catalog_options import catalog_input, catalog_output

TEXT = "time,lat,lon,mag,rms\n03/04/2020 09:00,1,2,3,1.50\n05/04/2020 09:00,1,2,4,0.10\n"


@click.command()
@catalog_input()
@catalog_output
def copy(source, sink):
    sink.check(source.paths)
    sink.write(source.load())


def run(*arguments):
    return CliRunner().invoke(copy, list(map(str, arguments)), TEXT, catch_exceptions=False).stdout


def test_standard_input_is_read_selected_and_written_with_its_text_unchanged():
    output = run("-", "--day-first", "--timezone", "+09:00", "--max-magnitude", 3.5)
    assert output.splitlines()[1:] == ["2020-04-03T00:00:00.000Z,1.0,2.0,3.0,1.50"]


def test_numbers_of_a_text_file_are_numbers_in_a_format_with_types():
    features = json.loads(run("-", "--month-first", "--output-format", "geojson"))["features"]
    assert [feature["properties"]["rms"] for feature in features] == [1.5, 0.1]


def test_an_empty_selection_and_an_output_over_the_input_are_refused(tmp_path):
    path = tmp_path / "in.csv"
    path.write_text(TEXT)
    with pytest.raises(InputError, match=r"leaves no event .* 4 outside the time span"):
        run(path, "-", "--day-first", "--start", "2021")
    with pytest.raises(InputError, match="would overwrite"):
        run(path, "-o", path)


def test_a_command_may_define_its_own_window():
    @click.command()
    @catalog_input(window=False)
    @click.option("--start")
    def fit(source, start):
        click.echo(f"{source.name} {len(source.load())} {start}")

    result = CliRunner().invoke(fit, ["-", "--day-first", "--start", "2021"], TEXT)
    assert result.stdout == "standard input 2 2021\n"


def test_what_can_change_a_result_is_said_by_other_commands_as_by_info(invoke):
    text = "time,lat,lon,mag,depth,type\n2020-04-03,1,2,0,5,eq\n"
    text += "2020-04-05,1,2,3,,eq\n2020-04-06,1,2,3,5,qb\n"
    told = invoke("info", "-", input=text)
    said = CliRunner().invoke(copy, ["-", "--max-depth", "30"], text).stderr
    for fact in ("taken as midnight: 3 rows", "Magnitude exactly 0", "1 not_earthquake"):
        assert fact in told.stdout and fact in said and fact not in told.stderr
    assert "Not selected: 1 without a depth" in said
