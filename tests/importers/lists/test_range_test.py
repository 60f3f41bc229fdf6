import pytest

from dawn_service.errors import DawnError
from tests.importers.lists.range_tests import APP, RADIO, SHEET, read


def outline(trials):
    return sorted((round(each.lat, 4), each.heard, each.margin_db) for each in trials)


def test_gaps_are_losses_and_each_rssi_goes_back_to_its_row():
    trials, unused = read(RADIO)
    # The signals are RSSI less 0.4, 10.4 and 3.0 dB, against a sensitivity of -131.5 dBm.
    assert outline(trials) == [
        (39.802, True, 41.1),
        (39.804, True, 11.1),
        (39.806, False, None),
        (39.808, False, None),
        (39.81, True, 16.5),
    ]
    assert {each.relay for each in trials} == {"hill"}
    assert unused == ["other columns: 'time', 'sender name', 'rx elevation', 'distance'"]


def test_a_radios_file_reads_the_same_once_a_spreadsheet_has_saved_it():
    assert read("Monday's walk\n" + RADIO.replace(",", ";"))[0] == read(RADIO)[0]


def test_a_rebroadcast_is_a_loss_and_a_packet_with_no_place_is_not():
    trials, unused = read(APP)
    assert outline(trials) == [
        (39.802, True, None),
        (39.804, False, None),
        (39.806, True, 10),
        (39.809, True, 5),
    ]
    assert unused == [
        "1 row (line 3): not a range-test packet",
        "1 row (line 4): rebroadcast, so not heard directly",
        "1 row (line 6): a radio had no position",
        "other columns: 'date', 'time', 'sender name', 'rx elevation', 'distance(m)'",
        "1 lost packet: next to a row that was not used, or beyond 30 in one gap",
    ]


def test_a_file_sorted_newest_first_has_the_same_losses():
    header, *rows = APP.splitlines()
    assert outline(read("\n".join([header, *rows[::-1]]))[0]) == outline(read(APP)[0])


@pytest.mark.parametrize(("last", "losses"), [("seq 1", 0), ("seq 4000000000", 30)])
def test_a_restart_loses_nothing_and_a_long_gap_is_bounded(last, losses):
    trials, _ = read(RADIO.replace("seq 8", last))
    assert sum(not each.heard for each in trials) == losses


def test_a_plain_sheet():
    checks, unused = read(SHEET)
    assert outline(checks) == [(39.802, True, 12.5), (39.809, False, None)]
    assert [(each.lon, each.relay) for each in checks] == [(-121.661, "hill"), (-121.662, None)]
    assert unused == [
        "1 row (line 4): it does not say whether it was heard",
        "other columns: 'note'",
    ]


def test_the_radio_that_stood_still_need_not_be_at_a_known_relay():
    checks, _ = read(RADIO.replace("39.800000", "39.79"))
    assert {(each.relay, each.relay_place) for each in checks} == {(None, (39.79, -121.66))}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (RADIO.replace("39.8", "9.8"), "3 rows .+ far from the incident"),
        (APP.replace("hop limit", "hops"), "no column"),
        (SHEET.replace("yes", "weak"), "line 2: heard is 'weak'"),
        (SHEET.replace("hill", "dale"), "line 2: the relay 'dale' .+ 'hill'"),
        (SHEET.replace("lat,lon", "lon,lat"), "line 2: .+ swapped"),
        ("lat,lon\n39.8,-121.66\n", "no header with lat, lon and heard"),
        ("lat,lon,heard\n" + "39.8,-121.66,no\n" * 10_001, "the limit is 10,000"),
    ],
    ids=lambda value: value[:12],
)
def test_a_refusal_names_its_cause(content, cause):
    with pytest.raises(DawnError, match=cause):
        read(content)
