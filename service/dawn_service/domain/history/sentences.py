"""The log's wording. The console, the printed pages and the export all show these sentences."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from dawn_service.domain.history.journal import JournalEntry, Kind
from dawn_service.domain.monitoring.dark_spells import Cause, Ending, Spell
from dawn_service.domain.places.usng import reference_of
from dawn_service.domain.wording import counted, duration, heads, joined

CAUSES: dict[Cause, str] = {
    "en_route": "relay still on its way",
    "fleet_short": "fleet short",
    "relay_lost": "relay broke down or went silent",
    "terrain": "ground in the way",
    "no_backhaul": "no link to command",
    "unreachable": "no vehicle could get in range",
    "orders_held": "orders held for approval",
    "off_grid": "off the grid",
    "no_elevation": "elevation missing",
    "not_planned": "not yet planned for",
    "silence": "not heard, though the model gave cover",
}
# What one entry of each kind is called, where entries are counted.
NOUNS: dict[Kind, str] = {
    "incident": "incident change",
    "ground": "map change",
    "team": "roster change",
    "fleet": "fleet change",
    "report": "report",
    "undo": "undone report",
    "breakdown": "breakdown or relief message",
    "dark": "dark spell",
    "order": "order",
    "arrival": "arrival",
    "emergency": "emergency call",
    "message": "message",
    "alert": "acknowledged alert",
    "note": "note",
    "radio_check": "radio check",
}

_ENDINGS: dict[Ending | None, str] = {
    "left": ", until no longer reported there",
    "checked_out": ", until it checked out",
    "closed": ", until the incident closed",
}
_STATES = {"raw": "not searched", "busy": "busy", "cleared": "cleared"}
_JOURNAL_SENTENCES = {
    "opened": "The incident was opened{by}.",
    "closed": "The incident was closed{by}.",
    "reopened": "The incident was reopened{by}.",
    "approved": "The held orders were approved{by}.",
    "upgraded": "DAWN was upgraded. Dark time is recorded by team and cause from here on.",
    "updated": "The map of the work was updated from files{by}.",
    "grown": "The grid was grown to {rows:,} by {cols:,} squares{by}.",
    "joined": "{name}{heads} joined the roster.",
    "left": "{name} was checked out{by}.",
    "registered": "{vehicle} joined the fleet{at}.",
    "withdrawn": "{vehicle} was withdrawn from the fleet{by}.",
    "out_of_service": "{vehicle} was taken out of service{by}.",
    "in_service": "{vehicle} was put back in service{by}.",
    "pinned": "{vehicle} was pinned{at}{by}.",
    "unpinned": "{vehicle} was unpinned{by}.",
    "arrived": "{vehicle} arrived{at}.",
    "offline": "{vehicle} lost its link. It was last{at}.",
    "silent": "{vehicle} went silent. It was last{at}.",
    "unable": "{vehicle} broke down or could not go on{at}{why}.",
    "blocked": "{vehicle} found the road blocked{at}{why}. Vehicles are kept from it.",
    "unsafe": "{vehicle} said that it is not safe{at}{why}. Vehicles are kept from it.",
    "relief": "{vehicle} asked for relief{why}.",
    "relieved": "{vehicle} was relieved.",
    "back": "{vehicle} is available again.",
    "undone": "The report from {name} on square {row}, {col} was undone{by}.",
    "acknowledged": "An alert was acknowledged{by}: {text}",
    "emergency": "{text}",
    "emergency_ended": "An emergency was ended{by}: {text}",
    "team_wrote": "{name} wrote: {text}",
    "driver_wrote": "{vehicle} wrote: {text}",
    "checked": "{checks} logged{by}: {outcome}.",
    "unchecked": "{checks} undone{by}.",
    "note": "{who} noted: {text}",
}
_FEATURES = {  # when it is put, and when it is removed
    "closure": ("A road was closed{by}: {name}.", "A road was reopened{by}: {name}."),
    "no_go": ("A no-go area was set{by}: {name}.", "A no-go area was lifted{by}: {name}."),
    "mast": ("The mast {name} was set up{by}.", "The mast {name} was removed{by}."),
    "gateway": ("The command post {name} was set{by}.", "The command post {name} was removed{by}."),
    "roads": ("Roads were loaded{by}.", "The roads were removed{by}."),
    "elevation": ("Elevation was loaded{by}.", "The elevation was removed{by}."),
    "background": ("A background was loaded{by}: {name}.", "The background was removed{by}."),
    "perimeter": ("The perimeter was updated{by}.", "The perimeter was removed{by}."),
}
_SETTINGS: dict[str, Any] = {
    "name": "the name is now {}".format,
    "range_m": "radio range is now {:,g} m".format,
    "link_range_m": lambda m: f"link range is now {m:,g} m" if m else "links are not checked",
    "silence_limit_s": lambda s: f"silence counts after {duration(s)}",
    "move_price_s": "moving a parked relay now costs {:,g} s".format,
    "hold": lambda on: "orders wait for approval" if on else "orders go out at once",
    "backup": lambda on: f"spare vehicles give {'a' if on else 'no'} second cover",
    "policy": lambda name: f"relays {'' if name == 'anticipate' else 'do not '}move ahead of teams",
}


def _sender(sender: str, names: Mapping[str, str]) -> str:
    return names.get(sender) or ("a caller" if sender == "voice" else sender)


def of_journal_entry(
    entry: JournalEntry, names: Mapping[str, str], vehicle_name: str | None = None
) -> str:
    """`names` are those of the teams, by id."""
    facts = entry.facts | ({"vehicle": vehicle_name} if vehicle_name else {})
    by = f" by {entry.by}" if entry.by else ""
    match entry.what:
        case "put" | "removed":
            when_put, when_removed = _FEATURES[facts["feature"]]
            sentence = when_put if entry.what == "put" else when_removed
            return sentence.format(**facts, by=by)
        case "settings":
            said = [words(facts[name]) for name, words in _SETTINGS.items() if name in facts]
            details = f": {joined(said)}" if said else ""
            return f"The settings were changed{by}{details}."
        case "priority":
            to = f"priority {facts['priority']}" if facts.get("priority") else "a new priority"
            return f"Square {facts['row']}, {facts['col']} was given {to}{by}."
        # Only the log of an incident from before dark spells were recorded has totals.
        case "totals" if facts["squares"]:
            squares = counted(facts["squares"], "busy square")
            return f"{squares}{heads(facts['responders'])} had no radio cover."
        case "totals":
            return "Every busy square had radio cover again."
    parts = {
        "name": _sender(facts.get("team", ""), names),
        "by": by,
        "who": entry.by,
        "heads": heads(facts.get("responders")),
        "why": f" ({facts['reason']})" if facts.get("reason") else "",
        "at": "" if facts.get("lat") is None else f" at {reference_of(facts['lat'], facts['lon'])}",
    }
    if entry.kind == "radio_check":
        parts |= _of_checks(facts, parts)
    return _JOURNAL_SENTENCES[entry.what].format_map(parts | facts)


def _of_checks(facts: Mapping[str, Any], parts: Mapping[str, str | None]) -> dict[str, str]:
    count, heard = facts["count"], facts["heard"]
    if count > 1:
        outcome = f"{heard:,} heard, {count - heard:,} not"
        return {"checks": f"{count:,} radio checks were", "outcome": outcome}
    whose = f" from {parts['name']}" if parts["name"] else ""
    outcome = "heard" if heard else "no signal"
    return {"checks": f"A radio check{whose}{parts['at']} was", "outcome": outcome}


def of_report(report: Mapping[str, Any], names: Mapping[str, str]) -> str:
    who = _sender(report["team"], names)
    if report["off_grid"]:
        place = "a place off the grid"
    else:
        place = f"square {report['row']}, {report['col']}"
    state = report["state"] or ("cleared" if report["ci"] == 0 else None)
    counts = []
    if report["responders"] is not None:
        counts.append(counted(report["responders"], "responder"))
    if report["ci"] or (report["ci"] == 0 and state != "cleared"):
        counts.append(f"work left of {report['ci']:,g}")
    if state:
        details = f", with {joined(counts)}" if counts else ""
        said = f"{place} as {_STATES[state]}{details}"
    else:
        said = f"{joined(counts)} in {place}"
    subject = "A caller" if who == "a caller" else who
    return f"{subject} reported {said}."


def of_order(vehicle: str, order: Mapping[str, Any]) -> str:
    why = f" {order['why']}" if order.get("why") else ""
    if order["action"] == "standby":
        return f"{vehicle} was told to stand by.{why}"
    task = "to link others to command" if order.get("bridge") else "to wait there"
    if count := len(order["covers"]) + len(order.get("shares", ())):
        task = f"to cover {counted(count, 'square')}"
    return f"{vehicle} was sent to {reference_of(order['lat'], order['lon'])}, {task}.{why}"


def of_spell(spell: Spell, now: datetime, names: Mapping[str, str]) -> str:
    """The log puts this sentence at the time when the spell began."""
    who, have = f"People in square {spell.row}, {spell.col}", "have"
    if spell.name is not None:
        who, have = names.get(spell.subject, spell.name), "has"
    lasted = duration(max(spell.seconds(now), 1))
    said = f"had no radio cover for {lasted}{_ENDINGS.get(spell.ending, '')}"
    if not spell.ended_at:
        said = f"{have} had no radio cover for {lasted} so far"
    return f"{who}{heads(spell.responders)} {said}: {_why(spell, now)}."


def _why(spell: Spell, now: datetime) -> str:
    lost = [str(phase.vehicle) for phase in spell.phases if phase.cause == "relay_lost"]
    each_once = list(dict.fromkeys(lost))
    words = CAUSES | {"relay_lost": f"{joined(each_once)} broke down or went silent"}
    seconds = spell.by_cause(now)
    # A cause that lasted under a second is only the time that a plan takes.
    notable = [cause for cause, its_s in seconds.items() if its_s >= 1] or list(seconds)[:1]
    if len(notable) == 1:
        return words[notable[0]]
    return joined([f"{words[cause]} ({duration(seconds[cause])})" for cause in notable])


def of_many(kind: Kind, count: int) -> str:
    return f"{counted(count, NOUNS[kind])} in this minute."
