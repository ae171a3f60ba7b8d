import numpy as np
import pytest
import shapely

from quakesift.catalog.geometry import distance_km
from quakesift.report.plots.coastlines import COASTLINES, Extent, draw_basemap, outlines
from quakesift.report.style import axes


def around(latitude, longitude):
    return Extent.around(np.array(latitude, float), np.array(longitude, float))


def is_painted_as_land(ax, extent, latitude, longitude):
    image = np.asarray(ax.figure.canvas.buffer_rgba())
    x, y = ax.transData.transform((extent.x(longitude), latitude))
    return bool((image[len(image) - 1 - int(y), int(x), :3] == 255).all())


@pytest.mark.parametrize(
    ("extent", "land", "sea"),
    [
        (around([-47, -34], [166, -175]), [(-38.5, 176.5), (-44.5, 170)], [(-40, -179)]),
        (around([62, 70], [170, -170]), [(67.5, 179.8), (67.5, -179.8)], [(63, -178)]),
        (around([45, 46], [10, 11]), [(45.3, 10.5)], []),
        (around([0, 1], [-140, -141]), [], [(0.5, -140.5)]),
        (
            around([0] * 12, range(0, 360, 30)),
            [(-25, 135), (-80, 60), (-80, -100), (-8, -55), (76, -40), (60, 100)],
            [(0, -150), (-30, -10), (-20, 80)],
        ),
    ],
    ids=["New Zealand", "Chukotka", "inland", "ocean", "globe"],
)
def test_land_and_sea_are_where_they_belong(extent, land, sea):
    ax = axes(size=(10, 6))
    draw_basemap(ax, extent)
    ax.figure.canvas.draw()
    painted = [is_painted_as_land(ax, extent, *point) for point in land + sea]
    assert painted == [True] * len(land) + [False] * len(sea)


def test_a_300_km_map_shows_capes_to_within_3_km():
    shores, _ = outlines(around([36.5, 39.2], [-124, -121]))
    point_reyes = shapely.Point(-123.02, 37.995)
    assert shapely.MultiPoint(shores.vertices).distance(point_reyes) < 3 / 111


def test_a_landlocked_map_has_borders():
    _, borders = outlines(around([46, 47.7], [6, 10.5]))
    basel = shapely.Point(7.59, 47.59)
    assert shapely.MultiPoint(borders.vertices).distance(basel) < 0.05


def test_a_map_across_the_antimeridian_is_narrow_and_labelled_on_both_sides():
    extent, ax = around([-40, -36], [177, -177]), axes()
    draw_basemap(ax, extent)
    assert 176 < extent.west < 177 and 183 < extent.east < 184
    assert {"178°E", "180°", "178°W"} <= {label.get_text() for label in ax.get_xticklabels()}


def test_the_scale_bar_is_as_long_as_it_says():
    ax = axes()
    draw_basemap(ax, around([58, 64], [-155, -145]))
    (west, latitude), (east, _) = ax.transLimits.inverted().transform(ax.lines[0].get_xydata())
    said = float(ax.texts[0].get_text().removesuffix(" km"))
    assert distance_km(latitude, west, latitude, east) == pytest.approx(said, rel=0.01)


def test_the_packaged_coastlines_are_small_and_credited():
    assert COASTLINES.stat().st_size < 1_500_000
    with np.load(COASTLINES) as stored:
        assert "Natural Earth" in str(stored["credit"])
