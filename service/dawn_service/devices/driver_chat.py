"""Orders as lines of chat, and what a driver's answer in plain words means."""

import re
from typing import NamedTuple

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.statuses import Cause, Status
from dawn_service.domain.fleet.vehicles import Activity, Vehicle
from dawn_service.domain.wording import distance, sentences

_HOW_TO_ANSWER = "Answer ok, arrived, unable, road blocked, not safe, relief or ready."
# A hazard leaves the vehicle at work, so its driver has nothing to take back.
_REPLY_TO_TROUBLE: dict[Cause | None, str] = {
    "blocked": "Understood: the road is blocked. Stop somewhere safe and wait for a new order.",
    "unsafe": "Understood: it is not safe. Stop somewhere safe and wait for a new order.",
    None: "Understood: unable. Answer ready when you can work again.",
}


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{words})\b")


_HARMLESS = _any_of("no (?:problems?|worries)")
_RECOVERED = _any_of(
    "(?:not|no longer) (?:stuck|blocked|unable|unsafe)|(?:no|cancel|dont need|do not need) relief"
)
_UNABLE = _any_of(
    "unable|cannot|can ?not|cant|wont|negative|no can do|stuck|broken? down|not going"
    "|not (?:able|ready|available)|unavailable|^no$|^nope"
)
_UNSAFE = _any_of("(?:not|isnt|no longer) safe|unsafe|too dangerous")
_BLOCKED = _any_of(
    "blocked|impassable|washed out|(?:road|bridge|gate) (?:is )?(?:closed|out|locked)|trees? down"
)
_RELIEF = _any_of("relief|relieved?|replace(?:ment)?|(?:need|low|low on) (?:a )?(?:fuel|gas|rest)")
_ARRIVED = _any_of("arrived|on (?:station|post|site|scene)|in position|^(?:im |i am )?here$")
_READY = _any_of("ready|available|back in service")
_OK = _any_of(r"ok|okay|k|yes|roger|copy|wilco|ack\w*|understood|on my way|omw|en ?route|^\d+$")
# With one of these, a word above may mean its opposite, or something yet to come.
_DOUBT = _any_of(
    r"no|not|never|\w+(?:snt|vent|dnt)|dont|arent|cancel|almost|nearly|soon|when|once|until|if"
    r"|will be|in \d+|again|repeat"
)
_STOCK = _any_of(rf"{_ARRIVED.pattern}|{_READY.pattern}|{_OK.pattern}|order|\d+")
_NUMBER = re.compile(r"(?:^|\border |^(?:ok|okay|ack|roger|copy|wilco|arrived) )(\d{1,10})$")
_NAMED = re.compile(r"\border (\d{1,10})\b")


class Understood(NamedTuple):
    """What to record, if anything, and what to tell the driver."""

    status: Status | None
    reply: str
    says_more: bool = False  # than the status holds, so an operator must read it


def order_line(order: Order) -> str:
    if order.action == "standby":
        return f"Order {order.seq}: stand by. You have no post."
    return (
        f"Order {order.seq}: go to {order.lat:.5f}, {order.lon:.5f} ({order.usng})"
        f" and park within {order.tolerance_m or 0:.0f} m."
    )


def order_prompt(order: Order) -> str:
    return sentences(order_line(order), order.why, _HOW_TO_ANSWER)


def understand(text: str, vehicle: Vehicle, shown_seq: int | None) -> Understood:
    """Reads a driver's answer. Trouble is recognised first, and a doubtful answer changes nothing.

    `shown_seq` is the number of the newest order that the driver can have seen when writing.
    """
    plain = " ".join(re.findall(r"\w+", re.sub("['\u2019]", "", text.casefold())))
    words = _RECOVERED.sub("ready", _HARMLESS.sub("ok", plain))
    status, reply, _ = _answer(text, words, vehicle, shown_seq)
    other_words = _STOCK.sub("", words).strip()
    says_more = status is None or bool(other_words and not status.reason)
    return Understood(status, reply, says_more and bool(text))


def _answer(text: str, words: str, vehicle: Vehicle, shown_seq: int | None) -> Understood:
    number = _NAMED.search(words) or _NUMBER.search(words)
    order = vehicle.order
    meant = int(number[1]) if number else shown_seq
    seq = order.seq if order and order.seq == meant == shown_seq else None
    is_doubtful = "?" in text or not text or bool(_DOUBT.search(words))
    needs_relief = bool(_RELIEF.search(words))
    cause = None if "?" in text else _cause_in(words)
    if cause or (_UNABLE.search(words) and not (needs_relief and "unable" not in words)):
        # The unsafe waypoint is the one that the driver saw, even if a newer order is on its way.
        if cause == "unsafe" and meant and meant <= (shown_seq or 0):
            seq = meant
        status = Status(seq=seq, state="unable", cause=cause, reason=text)
        return Understood(status, _REPLY_TO_TROUBLE[cause])
    if needs_relief:
        reply = "Understood: you need relief. Keep any post until you are told to stand by."
        return Understood(Status(relief=True, reason=text), f"{reply} Answer ready to cancel.")
    standing = order_line(order) if order else "You have no order."
    if is_doubtful:
        return Understood(
            None, f"Not understood, so nothing has changed. {standing} {_HOW_TO_ANSWER}"
        )
    if _READY.search(words) and not _ARRIVED.search(words):
        state = _state_on_accepting(vehicle) if seq else None
        status = Status(
            seq=seq, state="idle" if vehicle.activity == "unable" else state, relief=False
        )
        return Understood(status, f"Understood: ready for work. {standing}")
    if seq is None:
        again = " Answer again to acknowledge it." if order else ""
        return Understood(None, f"That answers no standing order. {standing}{again}")
    if _ARRIVED.search(words) and vehicle.has_waypoint:
        reply = f"Understood: arrived, order {seq}."
        if off_m := vehicle.off_post_m:
            reply += f" But your last position is {distance(off_m)} from the post."
        return Understood(Status(seq=seq, state="arrived"), reply)
    reply, state = f"Acknowledged. {standing}", _state_on_accepting(vehicle)
    if vehicle.activity == "unable":
        reply += " You still count as unable, until you answer ready."
    elif not _OK.search(words):
        reply, state = f"{reply} {_HOW_TO_ANSWER}", None
    return Understood(Status(seq=seq, state=state), reply)


def _cause_in(words: str) -> Cause | None:
    """A cause binds every vehicle, so it is taken only from words that name it."""
    if _UNSAFE.search(words):
        return "unsafe"
    return "blocked" if _BLOCKED.search(words) else None


def _state_on_accepting(vehicle: Vehicle) -> Activity | None:
    if vehicle.activity == "unable":
        return None
    if not vehicle.has_waypoint:
        return "idle"
    return "moving" if vehicle.is_off_post else None
