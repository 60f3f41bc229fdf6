"""Simulated time, with the story and the tally of what happened in it."""

import heapq
from collections import Counter
from itertools import count

START_UNIX_S = 1_772_359_200  # 1 March 2026, 10:00 UTC
STEP_S = 20


class Timeline:
    def __init__(self):
        self.now_s = 0.0  # true time, from the start
        self.service_ahead_s = 0
        self.story, self.drawn, self.judged = [], Counter(), Counter()
        self._events, self._numbers = [], count()

    @property
    def service_unix_s(self):
        return START_UNIX_S + self.now_s + self.service_ahead_s

    def at(self, time_s, action):
        heapq.heappush(self._events, (time_s, next(self._numbers), action))

    def run_until(self, time_s):
        while self._events and self._events[0][0] <= time_s:
            self.now_s, _, action = heapq.heappop(self._events)
            action()
        self.now_s = time_s

    def tell(self, text, *, drawn=None):
        """`drawn` names the kind of event, for the tally."""
        self.story.append(f"{self.now_s:6.1f} s  {text}")
        if drawn:
            self.drawn[drawn] += 1
