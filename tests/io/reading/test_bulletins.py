"""Flags, labels and repeated records in bulletins."""

import pytest
from published import FILES, JMA, READABLE, isf_magnitude, isf_origin, placed

from quakesift import write_catalog
from quakesift.catalog.event_types import quakeml_type
from quakesift.io.frame import row_status

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")


def test_hypo71_has_a_flag_for_blasts_and_ids(read):
    line = FILES["hypo71"].decode()[:79]
    catalog = read(f"{line} BW   70000001\n{line}QAW   70000002\n")
    assert list(row_status(catalog)) == ["used", "not_earthquake"]
    assert catalog["id"].tolist() == ["70000001", "70000002"]


def test_a_hypoinverse_station_may_have_a_code_of_digits(read):
    text = FILES["hypoinverse"].replace(b"IDI  NC", b"1835 NP")
    assert read(text * 2)["magnitude"].tolist() == [4.2, 4.2]


def test_a_hypoinverse_zero_without_a_label_is_no_magnitude(read):
    origin = "201907241733495035 3000 27E1500 1050  0 12 80"
    lines = [
        placed(c1=origin, c71="  0", c147="   0"),
        placed(c1=origin, c71="  0", c147="D  0"),
        placed(c1=origin, c71="  0", c123="L310", c147="   0"),
    ]
    catalog = read("".join(lines))
    assert catalog["magnitude"].fillna(-9).tolist() == [-9, 0, 3.1]
    assert catalog["magnitude_type"].tolist()[1:] == ["D", "L"]


def test_the_readable_summary_prefers_its_own_magnitude_and_may_have_none(read):
    preferred = placed(
        c1=READABLE[:48], c51="3.90 MD", c62=READABLE[61:93], c94="B  Q", c107="17", c134="4.20 ML"
    )
    catalog = read(preferred + READABLE + READABLE.replace("4.20 ML", ""))
    assert catalog["magnitude"].fillna(-9).tolist() == [3.9, 4.2, -9]
    assert (catalog["event_type"][0], catalog["id"][0]) == ("quarry blast", "17")


def intensity(time, size="55J"):
    record = f"A{time}1234 010 353012 020 1394033 030 4500   {size}   711   3 99"
    return (record + "千葉県北西部").encode("cp932").ljust(90) + b"   12K\r\n"


def test_jma_adopts_an_events_first_record_and_writes_shift_jis(read):
    station = b"1234567 04050612 2 18\r\n"
    records = intensity("196503040506") + intensity("196503040507", "53B") + station
    catalog = read(records + intensity("196503050607", "41J") + station)
    assert catalog[["magnitude", "place", "flag"]].to_numpy().tolist() == [
        [5.5, "千葉県北西部", "K"],
        [4.1, "千葉県北西部", "K"],
    ]
    # An early event may have no intensities, and a list of hypocentres has none at all.
    early = intensity("193003040506") * 2 + intensity("193003050607") + station
    assert len(read(early)) == 2
    assert len(read(intensity("196503040506") + intensity("196503050607"))) == 2
    assert len(read(JMA + JMA.replace("J2019", "U2019") + "_N.ABCH1234 h25IP  02335012\nE\n")) == 1


def test_sn_is_nuclear_among_the_iscs_codes_and_a_sonic_boom_elsewhere(read, tmp_path):
    origin = isf_origin("01:00:00.00", 1, "ISC", "1", "sn")
    write_catalog(
        read(f"DATA_TYPE EVENT IMS1.0\n{origin}{isf_magnitude('mb', 4, '1')}"), tmp_path / "a.xml"
    )
    assert "<type>nuclear explosion</type>" in (tmp_path / "a.xml").read_text(encoding="utf-8")
    text = "time,lat,lon,mag,evtype\n2019-07-04,1,2,3,sn\n2019-07-05,1,2,3,{}"
    kinds = [quakeml_type(read(text.format(other))["event_type"][0]) for other in ("ke", "eq")]
    assert kinds == ["nuclear explosion", "sonic boom"]
