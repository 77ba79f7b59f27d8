"""A first join tree, from an order in which to sum out the indices."""

import heapq
import random
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from ftbdd.engines.arrays import Indices
from ftbdd.engines.pivotal._trees import JOIN, MAX_RANK

_GUESS = -1


def least_fill_order(
    scopes: Sequence[Sequence[int]], seed: int, check: Callable[[], None]
) -> list[int] | None:
    """Always takes the index whose neighbours lack the fewest links. None if that gets too wide."""
    neighbours: dict[int, set[int]] = defaultdict(set)
    for scope in scopes:
        for index in scope:
            neighbours[index].update(scope)
    for index, around in neighbours.items():
        around.remove(index)
    rng = random.Random(seed)
    luck = {index: rng.random() for index in neighbours}

    def urgency(index: int) -> tuple[int, int, float, int]:
        around = neighbours[index]
        degree = len(around)
        links = (
            sum([len(around & neighbours[each]) for each in around]) if degree <= MAX_RANK else 0
        )
        return degree * (degree - 1) - links, degree, luck[index], index

    current = {index: urgency(index) for index in neighbours}
    queue = sorted(current.values())
    order = []
    while queue:
        check()
        entry = heapq.heappop(queue)
        index = entry[-1]
        if current.get(index) is not entry:
            continue
        if entry[1] == _GUESS:
            current[index] = urgency(index)
            heapq.heappush(queue, current[index])
            continue
        if entry[1] > MAX_RANK:
            return None
        order.append(index)
        around = neighbours.pop(index)
        del current[index]
        for each in around:
            linked = neighbours[each]
            linked |= around
            linked -= {each, index}
            # Counting links is dear, so it waits until this low guess comes up.
            current[each] = max(0, len(linked) - len(around)), _GUESS, 0, each
            heapq.heappush(queue, current[each])
    return order


def tree_from_order(scopes: Sequence[Sequence[int]], order: list[int], top: int) -> Indices:
    """Joins the tables of each index in turn. The tree is then hung from the factor `top`."""
    position = {index: place for place, index in enumerate(order)}
    tables = [{position[index] for index in scope} for scope in scopes]
    buckets = defaultdict(list)
    for number, table in enumerate(tables):
        buckets[min(table)].append(number)
    links: list[list[int]] = [[] for _ in scopes]
    for place in range(len(order)):
        joined, *others = sorted(buckets.pop(place), key=lambda number: len(tables[number]))
        for other in others:
            tables.append(tables[joined] | tables[other])
            links.append([joined, other])
            for child in links[-1]:
                links[child].append(len(links) - 1)
            joined = len(links) - 1
        tables[joined].remove(place)
        if tables[joined]:
            buckets[min(tables[joined])].append(joined)
    backwards, pending = [JOIN] * len(links[top]) + [top], [(each, top) for each in links[top]]
    while pending:
        number, parent = pending.pop()
        children = [(each, number) for each in links[number] if each != parent]
        if len(children) != 1:
            backwards.append(JOIN if children else number)
        pending += children
    return np.array(backwards[::-1], np.int32)
