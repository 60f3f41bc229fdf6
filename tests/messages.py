"""Hypothesis strategies for reports and statuses that are nearly right, and for mere noise."""

import json

from hypothesis import strategies as st

_EDGES = [2**31, 2**63, -(2**63) - 1, 10**400, 1e308, 5e-324, -0.0, "", "\0", "\ud800", "1", "nan"]
_SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=20)
_ANYTHING = st.sampled_from(_EDGES) | st.recursive(
    _SCALARS,
    lambda inner: st.lists(inner) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)
_TIMES = st.builds(
    "{}{}".format,
    st.datetimes().map(lambda moment: moment.isoformat())
    | st.sampled_from(["0001-01-01T00:00:00", "9999-12-31T23:59:60"]),
    st.sampled_from(["Z", "+23:59", "-23:59", ""]),
)
_ANYWHERE = {"lat": st.floats(-90, 90), "lon": st.floats(-180, 180)}
_NEARBY = {"lat": st.floats(39.72, 39.80), "lon": st.floats(-121.66, -121.55)}
_SQUARE = {"row": st.integers(-1, 40), "col": st.integers(-1, 40)}
_USNG = {
    "usng": st.from_regex(r"(10S ?FK|\d{0,2}[A-Z] ?[A-Z]{2}) ?\d{0,6} ?\d{0,6}", fullmatch=True)
}


def _objects(places, required, optional):
    sound = st.one_of(
        st.fixed_dictionaries(place | required, optional=optional) for place in places
    )
    names = sorted({name for fields in (*places, required, optional) for name in fields})
    spoilt = st.dictionaries(st.sampled_from(names), _ANYTHING, max_size=2)
    return st.builds(dict.__or__, sound, spoilt)


@st.composite
def _payloads(draw, documents):
    payload = json.dumps(draw(documents)).encode()
    match draw(st.sampled_from(["whole"] * 6 + ["spliced", "other", "noise"])):
        case "spliced":
            cut = draw(st.integers(0, len(payload)))
            return payload[:cut] + draw(st.binary(max_size=3)) + payload[cut + 1 :]
        case "other":
            return json.dumps(draw(_ANYTHING)).encode()
        case "noise":
            return draw(st.binary())
    return payload


_REPORT = _objects(
    [_SQUARE, _NEARBY, _ANYWHERE, _USNG],
    {
        "id": st.uuids().map(str) | st.integers(),
        "state": st.sampled_from(["busy", "raw", "cleared"]),
    },
    {"at": _TIMES, "ci": st.floats(0, 1e9), "responders": st.integers(0, 10**6)},
)
_STATUS = _objects(
    [_NEARBY, _ANYWHERE, {}],
    {"state": st.sampled_from(["idle", "moving", "arrived", "unable", "offline"])},
    {"at": _TIMES, "seq": st.integers(0, 2**52)},
)

REPORTS = _payloads(_REPORT | st.lists(_REPORT | _ANYTHING, max_size=3))
STATUSES = _payloads(_STATUS)
