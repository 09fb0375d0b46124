"""Where a value stands among the cells that a lookup searches."""

import re
from bisect import bisect_left
from collections.abc import Callable, Sequence

from xlboot.formulas.arguments import Rank, rank
from xlboot.formulas.cells import Cell, CellError
from xlboot.formulas.criteria import wildcard

_WILDCARDS = re.compile(r"[*?~]")


class Keys:
    """The cells that are searched. Places count from 0, and None is nowhere."""

    def __init__(self, cells: list[Cell]) -> None:
        self._cells = cells
        self._ranks = list(map(rank, cells))
        self._places_of_kind: dict[int, list[int]] = {}
        self._firsts: dict[bool, dict[Rank, int]] = {}

    def _places(self, backwards: bool) -> range:
        return range(len(self._cells))[:: -1 if backwards else 1]

    def equal(self, key: Cell, backwards: bool = False) -> int | None:
        if backwards not in self._firsts:
            self._firsts[backwards] = {self._ranks[at]: at for at in self._places(not backwards)}
        return self._firsts[backwards].get(rank(key))

    def like(self, key: Cell, backwards: bool = False) -> int | None:
        if isinstance(key, str) and _WILDCARDS.search(key):
            return self.passing(wildcard(key), backwards)
        return self.equal(key, backwards)

    def passing(self, test: Callable[[str], object], backwards: bool) -> int | None:
        texts = ((at, self._cells[at]) for at in self._places(backwards))
        return next((at for at, cell in texts if isinstance(cell, str) and test(cell)), None)

    def nearest(self, key: Cell, side: int, backwards: bool) -> int | None:
        """The key, or else the next below (-1) or above (1), in cells of any order."""
        if (found := self.equal(key, backwards)) is not None:
            return found
        wanted, ranks = rank(key), self._ranks
        beyond = [at for at in self._places(backwards) if (ranks[at] > wanted) == (side > 0)]
        usable = [at for at in beyond if ranks[at][0] != rank(CellError.NA)[0]]
        return (min if side > 0 else max)(usable, key=ranks.__getitem__, default=None)

    def bisected(self, key: Cell, side: int, descending: bool) -> int | None:
        """As `nearest`, in sorted cells, or only the key itself if `side` is 0."""
        places = self._places(descending)
        step = bisect_left(places, rank(key), key=self._ranks.__getitem__)
        if not (step < len(places) and self._ranks[places[step]] == rank(key)):
            step = {-1: step - 1, 0: -1, 1: step}[side]
        return places[step] if 0 <= step < len(places) else None

    def last_reached(self, key: Cell, descending: bool = False) -> int | None:
        """The older functions' bisection, which passes over cells of other types."""
        wanted, ranks = rank(key), self._ranks
        if wanted[0] not in self._places_of_kind:
            places = [at for at, each in enumerate(ranks) if each[0] == wanted[0]]
            self._places_of_kind[wanted[0]] = places
        usable, found = self._places_of_kind[wanted[0]], None
        low, high = 0, len(ranks) - 1
        while low <= high:
            middle = (low + high) // 2
            step = bisect_left(usable, middle)
            if step == len(usable) or usable[step] > high:
                high = middle - 1
            elif ranks[usable[step]] == wanted:
                return usable[step] if descending else self._end_of_run(usable, step)
            elif (ranks[usable[step]] < wanted) != descending:
                found, low = usable[step], usable[step] + 1
            else:
                high = middle - 1
        return found

    def _end_of_run(self, usable: Sequence[int], step: int) -> int:
        while step + 1 < len(usable) and self._ranks[usable[step + 1]] == self._ranks[usable[step]]:
            step += 1
        return usable[step]
