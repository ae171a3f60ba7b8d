import numpy as np
import pandas as pd
import pytest

from quakesift.catalog.geometry import EARTH_RADIUS_KM, to_xyz
from quakesift.catalog.region import Region
from quakesift.errors import InputError
from quakesift.hazard.grid import Grid
from quakesift.hazard.kernels import power_law_in_cells
from quakesift.io.writing.grids import csep_magnitude_edges, write_csep_grid, write_grid_csv


@pytest.mark.parametrize("seed", range(8))
def test_shuffled_cells_keep_their_order_anywhere_on_the_globe(seed, tmp_path):
    rng = np.random.default_rng(seed)
    size, west = rng.choice([0.05, 0.1, 0.25, 1 / 3]), rng.choice([-3, 178, -120])
    full = Grid.covering(Region.box(west, west + 5, -42, -38), size)
    cells = full.table().sample(frac=0.8, random_state=seed).round(4)
    write_grid_csv(cells, tmp_path / "cells.csv")
    grid = Grid.of_cells(tmp_path / "cells.csv")
    assert grid.table().equals(cells.reset_index(drop=True))
    assert (grid.width_degrees, grid.height_degrees) == pytest.approx((size, size), rel=1e-3)
    north, east = rng.uniform(-0.49, 0.49, (2, len(grid))) * size
    found = grid.cell_of(grid.latitude + north, grid.longitude + east)
    assert (found == np.arange(len(grid))).all()
    assert (grid.cell_of(full.latitude, full.longitude) >= 0).sum() == len(grid)


def test_a_cell_holds_its_west_and_south_edges():
    grid = Grid.of_cells(Grid.covering(Region.box(-125, -114, 32, 42), 0.1).table())
    corners = np.round(grid.latitude - 0.05, 1), np.round(grid.longitude - 0.05, 1)
    assert (grid.cell_of(*corners) == np.arange(len(grid))).all()
    assert (grid.cell_of([42, 35, np.nan], [-120, -114, -120]) == -1).all()


def test_a_global_grid_has_the_area_of_the_globe_and_every_point():
    grid = Grid.of_cells(Grid.covering(Region.box(-180, 180, -90, 90), 2).table())
    assert grid.area_km2.sum() == pytest.approx(4 * np.pi * EARTH_RADIUS_KM**2)
    assert (grid.cell_of([90, -90, 0, 0], [0, 0, 180, -180]) >= 0).all()


@pytest.mark.parametrize(
    ("longitude", "latitude", "message"),
    [
        ([0, 1, 2.4, 3.4], [0, 0, 0, 0], "do not form a grid"),
        ([0, 0.01, 3.27, 1.5, 2.2], [5, 7.31, 2, 2.01, 4], "do not form a grid"),
        ([0, 1, 1], [0, 0, 0], "row 3 repeats"),
        ([0], [0], "--cell-size"),
        ([0, 1], [0, 95], "row 2 has the latitude"),
        ([0, "x"], [0, 1], "row 2 has the longitude"),
        ([], [], "a row for the centre"),
    ],
)
def test_cells_that_form_no_grid_are_refused(longitude, latitude, message):
    with pytest.raises(InputError, match=message):
        Grid.of_cells(pd.DataFrame({"longitude": longitude, "latitude": latitude}))


def slowly_in_cells(grid, latitude, longitude, width_km, q, parts):
    offsets = (np.arange(parts) + 0.5) / parts - 0.5
    north, east = (each.ravel() for each in np.meshgrid(offsets, offsets))
    lat = grid.latitude[:, None] + north * grid.height_degrees
    nodes = to_xyz(lat, grid.longitude[:, None] + east * grid.width_degrees)
    r2 = ((nodes - to_xyz(latitude, longitude)) ** 2).sum(axis=-1)
    density = (q - 1) / (np.pi * width_km**2) * (1 + r2 / width_km**2) ** -q
    return np.average(density, axis=1, weights=np.cos(np.radians(lat))) * grid.area_km2


@pytest.mark.parametrize(
    ("box", "size", "point", "width_km", "q"),
    [
        ((-120, -116, 33, 36), 0.1, (34.02, -118.49), 1.0, 1.5),
        ((-120, -116, 33, 36), 0.1, (34.0, -118.0), 60.0, 2.0),
        ((-120, -116, 33, 36), 0.1, (37.0, -121.0), 3.0, 1.3),
        ((177, -178, -62, -59), 0.1, (-60.33, -179.97), 2.0, 1.8),
        ((-180, 180, -90, 90), 4, (51.0, 179.0), 80.0, 1.5),
    ],
)
def test_kernels_agree_with_a_fine_sum_in_every_cell(box, size, point, width_km, q):
    grid = Grid.covering(Region.box(*box), size)
    fast = power_law_in_cells(grid, *point, 1.0, width_km, q)
    slow = slowly_in_cells(grid, *point, width_km, q, 16)
    assert fast == pytest.approx(slow, rel=0.03)
    assert fast.sum() == pytest.approx(slow.sum(), rel=0.005)


def test_pycsep_reads_a_gridded_forecast(tmp_path):
    csep = pytest.importorskip("csep")
    grid = Grid.covering(Region.polygon([-120, -118, -119], [33, 33, 35]), 0.1)
    edges, expected = csep_magnitude_edges(4.95), np.linspace(1e-9, 1, len(grid))
    shares = np.full(41, 1 / 41)
    write_csep_grid(grid.table(), (0.1, 0.1), edges, expected, shares, tmp_path / "a.dat")
    forecast = csep.load_gridded_forecast(str(tmp_path / "a.dat"))
    assert forecast.magnitudes == pytest.approx(edges[:-1])
    cell = forecast.get_index_of(grid.longitude, grid.latitude)
    assert forecast.spatial_counts()[cell] == pytest.approx(expected)
