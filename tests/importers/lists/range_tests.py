"""Small range tests. A mast stands at 39.8, -121.66, and somebody walks north from it."""

from dawn_service.domain.places.grid import Grid, LatLon
from dawn_service.importers.files import File
from dawn_service.importers.lists.range_test.reader import read_range_test

_TITLES = "time,from,sender name,sender lat,sender long,rx lat,rx long,rx elevation,rx snr"

# The receiver is at the mast. Each RSSI follows its row's line break, as the firmware writes it.
RADIO = f"""{_TITLES},distance,hop limit,payload,rx rssi\r
10:00:00,-17,Walker,39.802000,-121.660000,39.800000,-121.660000,500,10.000000,222.0,0,"seq 4"
-90,10:00:30,-17,Walker,39.804000,-121.660000,39.800000,-121.660000,500,-10.000000,444.0,0,"seq 5"
-110,10:02:00,-17,Walker,39.810000,-121.660000,39.800000,-121.660000,500,0.000000,1111.0,0,"seq 8"
-112,"""

# The sender is at the mast.
APP = f"""date,{_TITLES},distance(m),hop limit,payload
2026-05-01,10:00:00,9,Base,39.8,-121.66,39.802,-121.66,500,9.25,222,3,seq 1
2026-05-01,10:00:10,9,Base,39.8,-121.66,39.802,-121.66,500,9.25,222,3,<POSITION_APP>
2026-05-01,10:00:30,9,Base,39.8,-121.66,39.803,-121.66,500,6.5,333,2,seq 2
2026-05-01,10:01:00,9,Base,39.8,-121.66,39.806,-121.66,500,-7.5,666,3,seq 3
2026-05-01,10:01:30,9,Base,39.8,-121.66,,,,-9.5,,3,seq 4
2026-05-01,10:02:30,9,Base,39.8,-121.66,39.809,-121.66,500,-12.5,999,3,seq 6
"""

SHEET = """lat,lon,heard,relay,margin_db,note
39.802,-121.661,yes,hill,12.5,by the café
39.809,-121.662,no,,,gully
39.811,-121.663,,,,forgot
"""

EVERY_KIND = [RADIO, APP, SHEET]


def read(content):
    data = content.encode() if isinstance(content, str) else content
    grid = Grid.from_corner(39.82, -121.67, 30, 30, 100)
    return read_range_test(File("walk.csv", data), grid, {"hill": LatLon(39.8, -121.66)})
