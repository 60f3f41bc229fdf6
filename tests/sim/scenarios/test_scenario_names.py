import json

from dawn_service.sim.scenarios.scenario_file import parse_scenario


def test_a_mast_keeps_its_name_and_its_other_fields_are_named(caplog):
    place = {"lat": 39.8, "lon": -121.66}
    document = {"rows": 2, "cols": 2, "ci": 1, "starts": [{"row": 0, "col": 0, "responders": 1}]}
    document["masts"] = {"Bald Hill": place | {"range_m": 900, "height": 9}}
    scenario = parse_scenario(json.dumps(document | {"gateways": {"ICP": place}}))
    assert (scenario.masts["bald-hill"].name, list(scenario.gateways)) == ("Bald Hill", ["ICP"])
    assert caplog.messages == ["Not used: other fields of masts: 'height'"]
