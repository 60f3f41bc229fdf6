"""A device's clock, and its way to the service, which loses, delays and repeats messages."""

from functools import partial

from tests.simulation.timeline import START_UNIX_S

_CLOCK_ERRORS_S = {"slow": (-4000, -30), "fast": (30, 4000)}


class Link:
    def __init__(self, day, name, *, keeps_order=False, may_omit_time=False):
        self._day, self.name, self._keeps_order = day, name, keeps_order
        self._last_arrival_s = self._down_until_s = 0
        self._keeps_backlog = False
        self.clock_error_s = 0  # None: its messages give no time
        if day.happens("clock", 0.15):
            self.upset_clock(["slow", "fast", "never set", *["absent"] * may_omit_time])

    def upset_clock(self, ways=("slow", "fast", "put right")):
        way = self._day.random.choice(ways)
        if way in _CLOCK_ERRORS_S:
            self.clock_error_s = self._day.random.uniform(*_CLOCK_ERRORS_S[way])
        else:
            self.clock_error_s = {"put right": 0, "never set": -START_UNIX_S + 9e7}.get(way)
        self._day.tell(f"{self.name}'s clock is {way} ({self.clock_error_s})", drawn=f"clock {way}")

    def stamp(self):
        if self.clock_error_s is None:
            return None
        return START_UNIX_S + self._day.now_s + self.clock_error_s

    def go_down(self):
        day = self._day
        self._keeps_backlog = day.chance(0.5)
        self._down_until_s = min(day.now_s + day.random.uniform(40, 260), day.faults_end_s)
        kind = "outage with a backlog" if self._keeps_backlog else "outage"
        day.tell(f"{self.name} has an {kind} until {self._down_until_s:.0f} s", drawn=kind)

    def fall_silent(self, for_s):
        self._keeps_backlog, self._down_until_s = False, self._day.now_s + for_s
        self._day.tell(f"{self.name} falls silent for {for_s} s", drawn="silence after the calm")

    @property
    def is_down(self):
        return self._day.now_s < self._down_until_s

    def send(self, what, deliver):
        """`deliver` is called for each copy that arrives, with whether it is marked a repeat."""
        day = self._day
        arrival_s = day.now_s + day.random.uniform(0.05, 0.4)
        if self.is_down:
            if self._keeps_backlog:
                self._arrive(self._down_until_s + day.now_s / 1000, deliver)
            return
        if day.is_faulty():
            day.tell(f"{self.name}'s {what} is lost", drawn="message lost")
            return
        if day.is_faulty():
            arrival_s = self._delayed(arrival_s)
            day.tell(f"{self.name}'s {what} waits until {arrival_s:.1f} s", drawn="message late")
        self._arrive(arrival_s, deliver)
        if not self._keeps_order and day.is_faulty():
            again_s = self._delayed(arrival_s)
            day.tell(
                f"{self.name}'s {what} comes again at {again_s:.1f} s", drawn="message repeated"
            )
            self._arrive(again_s, deliver, is_marked=day.chance(0.5))

    def _delayed(self, arrival_s):
        latest_s = max(self._day.faults_end_s + 10, arrival_s + 1)
        return self._day.random.uniform(arrival_s, min(arrival_s + 150, latest_s))

    def _arrive(self, arrival_s, deliver, *, is_marked=False):
        if self._keeps_order:
            arrival_s = self._last_arrival_s = max(arrival_s, self._last_arrival_s + 0.001)
        self._day.at(arrival_s, partial(deliver, is_marked))
