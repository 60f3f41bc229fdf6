"""Vehicles as they truly are. A driver obeys the highest `seq` seen, and says so as it can."""

import math
from functools import partial

import shapely
from shapely.ops import substring

from tests.simulation.field.device import Device
from tests.simulation.timeline import STEP_S

SPEED_KMH = 70
_WORDS = {"unsafe": "not safe", "blocked": "road blocked", "breakdown": "unable, broken down"}


class Driver:
    def __init__(self, day, name):
        self._day, self.name = day, name
        random, range_m = day.random, day.scenario.settings["range_m"]
        self.point = random.choice(day.scenario.roads)[0] if day.scenario.roads else day.somewhere()
        self.radio = {
            "range_m": round(range_m * random.uniform(0.8, 1.5)) if day.chance(0.15) else None,
            "uplink": day.chance(0.1),
        }
        kinds = [random.choice(day.scenario.device_kinds)]
        if day.happens("odd equipment", 0.15):
            kinds = random.choice([["mqtt", "traccar"], []])
        self.devices = [
            Device(day, kind, f"{name}-{n}", vehicle=name) for n, kind in enumerate(kinds)
        ]
        self._voice = next(
            (each for each in self.devices if each.kind in ("mqtt", "tak", "meshtastic")), None
        )
        self._is_terse = day.chance(0.25)  # its fixes say nothing else

        self.order, self._way = None, None  # the way is what is left to drive
        self.is_broken = self._wants_relief = self._has_news = False
        self._refusal = None  # of its present order: unsafe or blocked
        self._stalled_until_s = 0

    @property
    def is_parked(self):
        return self._way is None or self.is_broken

    def step(self):
        day = self._day
        self._listen()
        self._drive()
        if day.has_faults:
            self._have_mishaps()
        if self._has_news:
            self._has_news = False
            day.soon(self._say_state)
        for device in self.devices:
            device.each_beat(partial(self._send_fix, device))

    def recover(self):
        """For when the faults stop. A breakdown may last, but it is then known."""
        self.is_broken &= self._day.chance(0.5)
        self._wants_relief &= self._day.chance(0.5)
        self._refusal, self._stalled_until_s = None, 0
        if self.order:
            self._set_off()
        if not self.is_broken and not self._wants_relief:
            self._say("ready", relief=False)
        self._say_state()

    def _listen(self):
        day, order = self._day, self._day.ledger.orders.get(self.name)
        if order is None or (self.order and order["seq"] <= self.order["seq"]):
            return
        if any(device.link.is_down for device in self.devices) or day.is_faulty():
            day.tell(f"{self.name} has not heard order {order['seq']}", drawn="order missed")
            return
        self.order, self._refusal = order, None
        self._set_off()
        self._has_news = True

    def _set_off(self):
        day, order = self._day, self.order
        self._way = None
        if order["action"] != "goto":
            return
        post = day.ground.point(order)
        if math.dist(self.point, post) <= 0.9 * order["tolerance_m"]:
            return
        off_m, turn = day.random.uniform(0, 0.9 * order["tolerance_m"]), day.random.uniform(0, 7)
        berth = post[0] + off_m * math.cos(turn), post[1] + off_m * math.sin(turn)
        route = [day.ground.point(place) for place in order["route"] or ()] or [self.point, post]
        line = shapely.LineString([*route[:-1], berth])
        ahead = substring(line, line.project(shapely.Point(self.point)), line.length)
        self._way = list(ahead.coords)

    def _drive(self):
        day, left_m = self._day, SPEED_KMH / 3.6 * STEP_S
        if self.is_parked or day.now_s < self._stalled_until_s:
            return
        while self._way and left_m > 0:
            reached = day.towards(self.point, self._way[0], left_m)
            left_m -= math.dist(self.point, self._way[0])
            self.point = reached
            if left_m >= 0:
                del self._way[0]
        if not self._way:
            self._way, self._has_news = None, True

    def _have_mishaps(self):
        day, has_post = self._day, self.order and self.order["action"] == "goto"
        if day.happens("breakdown", 0.1 if self.is_broken else 0.02):
            self.is_broken = not self.is_broken
            what = "breaks down" if self.is_broken else "is repaired"
            day.tell(f"{self.name} {what}", drawn=f"vehicle {what}")
            day.soon(self._say_state if self.is_broken else partial(self._say, "ready"))
        elif day.happens("relief", 0.025) and not self._wants_relief:
            self._wants_relief = True
            day.tell(f"{self.name} asks for relief", drawn="relief")
            day.soon(partial(self._say, "need relief", relief=True))
        elif day.happens("hazard", 0.04) and has_post and not (self.is_broken or self._refusal):
            self._refusal = day.random.choice(["unsafe", "blocked"]) if self._way else "unsafe"
            self._way = None
            day.tell(
                f"{self.name} finds order {self.order['seq']} {self._refusal}", drawn=self._refusal
            )
            day.soon(self._say_state)
        elif day.happens("stall", 0.15) and self._way:
            self._stalled_until_s = day.now_s + day.random.uniform(40, 200)
            day.tell(f"{self.name} stalls, and says nothing of it", drawn="vehicle stalls")
        for device in self.devices:
            if day.happens("vehicle outage", 0.05) and not device.link.is_down:
                if device.kind == "mqtt" and day.chance(0.25):
                    day.tell(f"{self.name}'s last will is sent", drawn="last will")
                    device.send_status(state="offline")
                device.link.go_down()
            if day.happens("clock", 0.01):
                device.link.upset_clock()

    def _status(self):
        seq = self.order and self.order["seq"]
        if self.is_broken or self._refusal:
            return {
                "seq": seq,
                "state": "unable",
                "cause": "breakdown" if self.is_broken else self._refusal,
            }
        if not self.order or self.order["action"] == "standby":
            return {"seq": seq, "state": "idle"}
        return {"seq": seq, "state": "moving" if self._way else "arrived"}

    def _send_fix(self, device):
        has_status = device.kind == "mqtt" and not self._is_terse
        device.send_fix(self.point, **(self._status() if has_status else {}))

    def _say_state(self):
        status = self._status()
        self._say(
            _WORDS.get(status.get("cause")) or ("arrived" if status["state"] == "arrived" else "ok")
        )

    def _say(self, words, **more):
        """In a status, in chat, or by voice to the operator."""
        status = self._status()
        if self._voice is None:
            self._day.operator.take_voice(self, status)
        elif self._voice.kind == "mqtt":
            self._voice.send_status(**status, **more)
        elif words == "ready":
            self._voice.send_chat(words, seq=status["seq"], state="idle")
        elif words in ("ok", "need relief"):
            self._voice.send_chat(words, seq=status["seq"])
        else:
            self._voice.send_chat(words, **status)
