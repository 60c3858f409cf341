"""A line's machines and buffer places: the only things that `invest` changes."""

from typing import NamedTuple, Self


class Layout(NamedTuple):
    """By stage, in flow order."""

    machines: tuple[int, ...]
    places: tuple[int | None, ...]
    """None is unlimited."""

    def with_machines(self, stage: int, more: int) -> Self:
        count = self.machines[stage] + more
        return self._replace(machines=(*self.machines[:stage], count, *self.machines[stage + 1 :]))

    def with_places(self, stage: int, more: int) -> Self:
        count = self.size(stage) + more
        return self._replace(places=(*self.places[:stage], count, *self.places[stage + 1 :]))

    def size(self, stage: int) -> int:
        """The places of a buffer, with an unlimited one as 0."""
        return self.places[stage] or 0
