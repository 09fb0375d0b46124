"""Putting things after those that they depend on. A long column is too deep for recursion."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from xlboot.stats.numerics.arrays import Integers


def strong_components(
    roots: Iterable[int], sources: Callable[[int], list[int]]
) -> Iterator[tuple[list[int], bool]]:
    """The sets that depend on each other, each after its sources, by Tarjan's (1972) method.

    With each comes whether it is a cycle, as one that is its own source is.
    """
    found: dict[int, int] = {}
    lowest: dict[int, int] = {}
    unplaced: list[int] = []
    own_sources: set[int] = set()
    path = [(-1, iter(sorted(roots)))]
    while path:
        node, rest = path[-1]
        source = next(rest, None)
        if source is None:
            path.pop()
            if path and lowest[node] < found[node]:
                lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[node])
            elif path:
                component = [unplaced.pop()]
                while component[-1] != node:
                    component.append(unplaced.pop())
                for each in component:
                    del lowest[each]
                yield sorted(component), len(component) > 1 or node in own_sources
        elif source not in found:
            found[source] = lowest[source] = len(found)
            unplaced.append(source)
            path.append((source, iter(sources(source))))
        elif source == node:
            own_sources.add(node)
        elif source in lowest:
            lowest[node] = min(lowest[node], found[source])


def depths(count: int, readers: Integers, sources: Integers) -> Integers:
    """For each item, the longest chain of sources behind it.

    Those in or behind a cycle come last, and each has a depth of its own.
    """
    order = np.argsort(sources, kind="stable")
    ends = sources[order].searchsorted(np.arange(count + 1)).tolist()
    later, waiting = readers[order].tolist(), np.bincount(readers, minlength=count).tolist()
    depth = list(range(count, 2 * count))
    ready, level = [at for at in range(count) if not waiting[at]], 0
    while ready:
        following = []
        for item in ready:
            depth[item] = level
            for reader in later[ends[item] : ends[item + 1]]:
                waiting[reader] -= 1
                if not waiting[reader]:
                    following.append(reader)
        ready, level = following, level + 1
    return np.array(depth)


def after_sources(roots: Iterable[int], sources: Callable[[int], Iterable[int]]) -> Iterator[int]:
    """Each item as late as it can be, which is just before the first that needs it."""
    seen: set[int] = set()
    path = [(-1, iter(roots))]
    while path:
        source = next(path[-1][1], None)
        if source is None:
            node = path.pop()[0]
            if path:
                yield node
        elif source not in seen:
            seen.add(source)
            path.append((source, iter(sources(source))))
