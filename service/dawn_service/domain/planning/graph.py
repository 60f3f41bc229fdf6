"""Questions about a graph of links, among some of its nodes."""

from collections.abc import Iterable, Iterator, Mapping, Set

Links = Mapping[int, set[int]]


def reached(links: Links, starts: Iterable[int], among: Set[int]) -> list[int]:
    """Breadth first, so each comes after the one that it is reached through."""
    order = sorted(starts)
    left = set(among).difference(order)
    for node in order:
        if not left:
            break
        found = links[node] & left
        left -= found
        order.extend(found)
    return order


def parts(links: Links, among: Set[int]) -> Iterator[list[int]]:
    """The connected components."""
    left = set(among)
    while left:
        part = reached(links, [min(left)], left)
        left.difference_update(part)
        yield part


def cut_off_by(links: Links, roots: Set[int], among: Set[int]) -> dict[int, list[int]]:
    """For each node that a root reaches: itself, and all that reach a root only through it.

    These are Hopcroft and Tarjan's cut vertices, with the roots joined to one node above them.
    """
    order: list[int] = []
    rank: dict[int, int] = {}
    low: dict[int, int] = {}
    cut: dict[int, list[int]] = {}
    stack: list[tuple[int | None, Iterator[int]]] = [(None, iter(roots))]
    while stack:
        node, onward = stack[-1]
        for other in onward:
            if other not in rank:
                rank[other], cut[other] = len(order), [other]
                low[other] = -1 if other in roots else rank[other]
                order.append(other)
                stack.append((other, iter(links[other] & among)))
                break
            if node is not None:
                low[node] = min(low[node], rank[other])
        else:
            stack.pop()
            if node is not None and (parent := stack[-1][0]) is not None:
                low[parent] = min(low[parent], low[node])
                if low[node] >= rank[parent]:
                    cut[parent] += order[rank[node] :]
    return cut
