"""The mobility model, slowly and in exact fractions. It shares no code with the product."""

from collections import Counter
from fractions import Fraction


def ticks(matrix, people, xi):
    """Yields {square: responders} for each tick. `people` is such a dict too."""
    ci = {
        (row, col): Fraction(value)
        for row, values in enumerate(matrix)
        for col, value in enumerate(values)
        if value
    }
    people = regroup(people, ci, uncleared=set(ci))
    while people:
        yield people
        after = {square: left - xi * people.get(square, 0) for square, left in ci.items()}
        after = {square: left for square, left in after.items() if left > 0}
        people, ci = regroup(people, ci, uncleared=set(after)), after


def regroup(people, ci, uncleared):
    moved = Counter()
    for (row, col), team in people.items():
        around = [(row - 1, col), (row, col - 1), (row, col + 1), (row + 1, col)]
        around = [square for square in around if square in uncleared]
        if (row, col) in uncleared:
            moved[row, col] += team
        elif around:
            moved.update(split(team, around, ci, people))
        elif uncleared:
            moved[min(uncleared, key=lambda s: ((s[0] - row) ** 2 + (s[1] - col) ** 2, s))] += team
    return dict(+moved)


def split(team, around, ci, people):
    per_ci = (team + sum(people.get(s, 0) for s in around)) / sum(ci[s] for s in around)
    shares = {s: ci[s] * per_ci - people.get(s, 0) for s in around}
    if min(shares.values()) < 0:
        around.remove(min(around, key=shares.get))
        return split(team, around, ci, people)
    sent = {s: int(share) for s, share in shares.items()}
    for s in sorted(around, key=lambda s: -(shares[s] % 1))[: team - sum(sent.values())]:
        sent[s] += 1
    return sent
