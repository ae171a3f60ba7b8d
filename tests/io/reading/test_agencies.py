"""One invented event, laid out as each agency and program lays out its catalog."""

import json

import numpy as np
import pandas as pd
import pytest

from quakesift import read_catalog
from quakesift.io.frame import REQUIRED, row_status

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")

TIME = pd.Timestamp("2019-07-24T17:33:49.5Z")
POINT = {"type": "Point", "coordinates": [27.25, 35.5, 10.5]}
LAYOUTS = {
    "comcat": """time,latitude,longitude,depth,mag,magType,id,updated,place,type,depthError
2019-07-24T17:33:49.500Z,35.5,27.25,10.5,4.2,ml,a1,2020-01-01T00:00:00Z,"Here, CA",earthquake,1""",
    "anss": """DateTime,Latitude,Longitude,Depth,Magnitude,MagType,NbStations,Source,EventID
2019/07/24 17:33:49.50,35.5000,27.2500,10.50,4.20,Md,20,NC,71""",
    "geonet_wfs": """FID,publicid,eventtype,modificationtime,origintime,longitude, latitude, \
magnitude, depth,depthtype,origin_geom
q.1,2019p1,,2020-01-01T00:00:00,2019-07-24T17:33:49.5,27.25,35.5,4.2,10.5,,POINT (27.25 35.5)""",
    "iscgem": """# Changes of date, lat, lon and mw are listed in the update log
#         date          ,    lat   ,    lon   , q ,  depth ,  unc , q ,  mw  , unc ,  eventid
 2019-07-24 17:33:49.50 ,   35.500 ,   27.250 , A ,   10.5 ,  4.0 , B , 4.20 , 0.1 ,     6100""",
    "isc_bulletin": """<html><body><pre>
DATA_TYPE EVENT_CATALOGUE
--EVENT--|----------ORIGIN (PRIME HYPOCENTRE)----------|------MAGNITUDES-----...
  EVENTID,TYPE,AUTHOR   ,DATE      ,TIME       ,LAT     ,LON      ,DEPTH,DEPFIX,AUTHOR ,TYPE  ,MAG
616000001,  ke,ISC      ,2019-07-24,17:33:49.50, 35.5000,  27.2500, 10.5,  ,ISC ,mb, 4.2,ISC,MS,3.9

STOP
</pre></body></html>""",
    "emsc": """Date;Time UTC;Latitude;Longitude;Depth;Depth Type;Magnitude Type;Magnitude;\
Region Name;Last Update;Eqid;
2019-07-24;17:33:49.5;35.5;27.25;10.5; ;ML;4.2;CRETE, GREECE;2019-07-25 01:00;7""",
    "ingv": """#EventID|Time|Latitude|Longitude|Depth/Km|Author|Catalog|Contributor|ContributorID|\
MagType|Magnitude|MagAuthor|EventLocationName|EventType
1|2019-07-24T17:33:49.500000|35.5|27.25|10.5|SURVEY-INGV||||ML|4.2|--|"Costa" Ionica|earthquake""",
    "fdsn_bare": "e1|2019-07-24T17:33:49.5|35.5|27.25|10.5|us|us|us|e1|mb|4.2|us|Crete, Greece",
    "italian": """Tempo Origine (UTC);Latitudine;Longitudine;Profondità;Magnitudo
24/07/2019 17.33.49,5;35,5;27,25;10,5;4,2""",
    "jma_search": """地震の発生日,地震の発生時刻,震央地名,緯度,経度,深さ,Ｍ,最大震度
2019/07/25,02:33:49.5,沖,35°30.0′N,27°15.0′E,10.5 km,4.2,震度１""",
    "afad_turkish": """Tarih(UTC),Enlem,Boylam,Derinlik,Tip,Büyüklük,Yer
2019-07-24 17:33:49.5,35.5,27.25,10.5,ML,4.2,Akdeniz""",
    "koeri_search": "No    \tDeprem Kodu\tOlus tarihi\tOlus zamani\tEnlem\tBoylam\tDer(km)\txM\tMD"
    "\tML\tMw\tMs\tMb\tTip\tYer\n000001\t20190724173349\t2019.07.24\t17:33:49.50\t35.5000\t27.2500"
    "\t010.5\t4.2\t0.0\t4.2\t\t0.0\t0.0\tKe\tAKDENIZ",
    "koeri_list": """<pre>
......(YAPAY SARSINTI ANALİZİ YAPILMAMIŞTIR) Son 500 deprem listelenmiştir......
                                                        Büyüklük
Tarih      Saat      Enlem(N)  Boylam(E) Derinlik(km)  MD   ML   Mw    Yer      Çözüm Niteliği
---------- --------  --------  -------   ----------    ------------    -------  --------------
2019.07.24 20:33:49.5  35.5000   27.2500     10.5      -.-  4.2  -.-   GIRIT ADASI (AKDENIZ) İlksel
</pre>""",
    "cpti": """N;Sect;Year;Mo;Da;Ho;Mi;Se;EpicentralArea;LatDef;LonDef;DepDef;MwDef;LatM;LonM;MwM
1;MA;2019;7;24;17;33;49,5;Mar Ionio;35,5;27,25;10,5;4,2;1;2;3""",
    "horus": "Year\tMo\tDa\tHo\tMi\tSe\tLat\tLon\tDepth\tMw\tsigMw\tGeo-Ita\tEv. type\tIside n.\n"
    "2019\t7\t24\t17\t32\t109.5\t35.5\t27.25\t10.5\t4.2\t0.1\t*\t \t22\t",
    "hmtk": """eventID,Agency,year,month,day,hour,minute,second,timeError,longitude,latitude,depth,\
depthError,magnitude,sigmaMagnitude
1,ISC,2019,7,24,17,33,49.5,,27.25,35.5,10.5,,4.2,""",
    "csep": "lon,lat,mag,origin_time,depth,catalog_id\n27.25,35.5,4.2,1563989629500,10.5,0",
    "scedc": """#YYY/MM/DD HH:mm:SS.ss ET GT MAG  M    LAT     LON     DEPTH Q  EVID     NPH NGRM
2019/07/24 17:33:49.50 eq  l 4.20 l    35.500   27.250  10.5 A  1234567   26  111""",
    "scedc_bare": "2019/07/24 17:33:49.50 eq  l 4.20 l 35.500   27.250  10.5 A  1234567   26  111",
    "scsn": """year: 2019
#YYY MM DD  HH mm SS.ss  LATITUDE LONGITUDE Q MAG     DEPTH NPH    RMS   EVID
2019 07 24  17 33 49.50  35 30.00  27 15.00 A 4.2     10.50126     0.16  1234567""",
    "noa": """ DATE         TIME     LAT.   LONG.  DEPTH    MAGNITUDE
             (GMT)     (N)    (E)    (km)       (Local)
 2019 JUL 24   17 33 49.5 35.50   27.25  10.5         4.2""",
    "zmap": "27.25 35.5 2019 7 24 4.2 10.5 17 33 49.5",
    "zmap_decimal": "2.725e+01 3.55e+01 2.0195609e+03 7 24 4.2 10.5 17 33 49.5 NaN NaN NaN",
    "ten_columns": "2019,7,24,17,33,49.5,35.5,27.25,10.5,4.2",
    "growclust": "2019 7 24 17 33 49.5 77 35.5 27.25 10.5 4.2 1 1 7 3 5 1 0 0 -1 -1 -1 35 27 7",
    "hypodd": "77 35.5 27.25 10.5 3 -2 8 2 1 4 2019 7 24 17 33 49.5 4.2 18 13 61 11 0.1 0.1 1",
    "letters": "% y m d h m s lat lon depth M\n2019 7 24 17 33 49.5 35.5 27.25 10.5 4.2",
    "spaced_names": """Event ID  Origin Time (UTC)  Lat  Lon  Depth (m)  Mag  Region
a1  2019-07-24 17:33:49.5  35.5  27.25  10500  4.2  South of Crete""",
    "r_table": '"date" "time" "long" "lat" "mag" "depth"\n'
    '"1" "2019-07-24" "17:33:49.5" 27.25 35.5 4.2 10.5',
    "degrees_and_minutes": """time,lat_deg,lat_min,lon_deg,lon_min,depth,mag
2019-07-24T17:33:49.5,35,30,27,15,10.5,4.2""",
    "matlab": "time,lat,lon,depth,mag\n737630.7318229167,35.5,27.25,10.5,4.2",
    "origin_in_words": """origin,year,month,day,time,lat,lon,depth,mag
tectonic,2019,Jul,24,17:33:49.5,35.5,27.25,10.5,4.2""",
    "scedc_fdsn": """#EventID | Time | Latitude | Longtitude | Depth/km | ET | MagType | Magnitude
38 | 2019/07/24 17:33:49.500 | 35.5 | 27.25 | 10.5 | eq |   w | 4.2""",
    "epoch_and_day": """time,year,month,day,lat,lon,depth,mag
1563989629.5,2019,7,24,35.5,27.25,10.5,4.2""",
    "two_dates": """Date,Time,Date UTC,lat,lon,depth,mag
2019-07-24,17:33:49.5,2019-07-25,35.5,27.25,10.5,4.2""",
    "tabs_and_spaces": "27.25 \t 35.5 2019\t7\t24\t4.2\t10.5\t17\t33\t49.5",
    "compact": "date,time,lat,lon,depth,mag\n20190724,173349.5,35.5N,27.25E,10.5,4.2",
    "day_of_year": "year,doy,time,lat,lon,depth,mag\n2019,205,17:33:49.5,35.5,27.25,10.5,4.2",
    "date_and_hour": "date,hr,min,sec,lat,lon,depth,mag\n2019-07-24,17,33,49.5,35.5,27.25,10.5,4.2",
    "local_beside_utc": """Time (local),Time (UTC),lat,lon,depth,mag
2019-07-24 20:33:49.5,2019-07-24 17:33:49.5,35.5,27.25,10.5,4.2""",
    "scale_in_cell": "Fecha UTC,Latitud,Longitud,Profundidad [Km],Magnitud\n"
    "2019/07/24 17:33:49.5,35.5,27.25,10.5 km,4.2 Ml",
    "cenc": "发震日期(北京时间),经度(°),纬度(°),震源深度(Km),震级,事件类型\n"
    "2019-07-25 01:33:49.5,27.25,35.5,10.5,Ms4.2,天然地震",
    "fnet": "Origin Time(UT)\tLatitude(N)\tLongitude(E)\tJMA Depth(km)\tJMA Magnitude(Mj)\t"
    "MT Magnitude(Mw)\n2019/07/24,17:33:49.5\t35.5\t27.25\t10.5\t4.5\t4.2",
    "date_for_day": "Year,Month,Date,Hours,Minutes,Sec,lat,lon,depth,mag\n"
    "2019,7,24,17,33,49.5,35.5,27.25,10.5,4.2",
    "ndk": """PDEW 2019/07/24 17:33:49.5  35.50   27.25  10.5 5.0 0.0 CRETE, GREECE
C201907241733A   B:  1    1  40 S: 10   10  50 M:  0    0   0 CMT: 1 TRIHD:  0.5
CENTROID:      1.0 0.1  35.00 0.01   27.00 0.01  12.0  0.0 FIX  S-20191001000000
22  1.000 0.100 -1.000 0.100  0.000 0.100  0.000 0.100  0.000 0.100  0.000 0.100
V10   2.500 90   0   0.000  0  90  -2.500  0   0   2.512  90 45   90 270 45   90""",
    "usgs_geojson": json.dumps(
        {"features": [{"properties": {"mag": 4.2, "time": 1563989629500}, "geometry": POINT}]}
    ),
    "emsc_geojson": json.dumps(
        {
            "geometry": {"type": "Point", "coordinates": [27.25, 35.5, -10.5]},
            "properties": {"mag": 4.2, "time": "2019-07-24T17:33:49.5Z", "depth": 10.5},
        }
    ),
    "afad_json": '[{"date":"2019-07-24T17:33:49.5","latitude":"35.5","longitude":"27.25",'
    '"depth":"10.5","type":"ML","magnitude":"4.2"}]',
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_event(read, layout):
    catalog = read(LAYOUTS[layout])
    values = catalog[[*REQUIRED, "depth"]].to_numpy().tolist()
    assert values == [[TIME, 35.5, 27.25, 4.2, 10.5]]
    assert list(row_status(catalog)) == ["used"]


@pytest.mark.parametrize(
    ("layout", "encoding", "place"),
    [("jma_search", "cp932", "沖"), ("koeri_list", "cp1254", "GIRIT ADASI (AKDENIZ) İlksel")],
)
def test_a_code_page_is_known_by_its_header(read, layout, encoding, place):
    catalog = read(LAYOUTS[layout].encode(encoding))
    assert catalog["time"][0] == TIME
    assert place in catalog.iloc[0].tolist()


def test_type_is_the_magnitudes_at_afad_and_the_events_at_the_isc(read):
    afad, isc = read(LAYOUTS["afad_turkish"]), read(LAYOUTS["isc_bulletin"])
    assert (afad["magnitude_type"][0], "event_type" in afad) == ("ML", False)
    assert (isc["magnitude_type"][0], isc["event_type"][0]) == ("mb", "ke")


def test_scsn_minutes_count_westward_in_a_negative_longitude(read):
    catalog = read("1994 01 01  00 27 20.72  34  7.50-116 24.00 A 1.5      4.62 26     0.16  31")
    assert (catalog["latitude"][0], catalog["longitude"][0]) == (34.125, -116.4)


def test_the_reference_files_give_their_expected_values_without_options(reference_data):
    folder = reference_data / "formats"
    expected = pd.read_csv(folder / "expected.csv")
    assert len(expected) == 30
    for row in expected.itertuples():
        catalog = read_catalog(folder / row.file)
        usable = catalog.dropna(subset=list(REQUIRED))
        times = usable["time"].to_numpy(dtype="datetime64[us]")
        assert (len(catalog), len(usable)) == (row.n_rows, row.n_usable), row.file
        for found, stated in ((times.min(), row.first_time_utc), (times.max(), row.last_time_utc)):
            assert abs(found - np.datetime64(stated[:-1])) <= np.timedelta64(500, "us"), row.file
        assert usable["magnitude"].max() == pytest.approx(row.max_magnitude, abs=5e-4), row.file
