"""The records of the tables that describe a real day: shifts, changeovers, routings, crews, and what happened."""

from dataclasses import dataclass
from fractions import Fraction

from taktline.plant import moments, values
from taktline.plant.columns import Record, column
from taktline.plant.moments import Moment, moment, time_of_day
from taktline.plant.values import amount, names, text, whole

NEVER = "never"
USES = ("changeover", "work", "repair")


def changeover_time(cell: object) -> Fraction | str:
    return NEVER if isinstance(cell, str) and cell.strip().casefold() == NEVER else amount(cell)


def uses(cell: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(values.one_of(*USES), values.ids(cell))))


@dataclass(frozen=True, slots=True, kw_only=True)
class Shift(Record):
    id: str | None = column(text, "The shift's name.", name="shift")
    days: str | None = column(moments.days, "Such as Mon-Fri, Sat or dates. Blank is every day.")
    start: str = column(time_of_day, "When it starts, such as 06:00.", required=True, name="from")
    end: str = column(time_of_day, "When it ends, perhaps on the next day.", required=True, name="to")
    breaks: str | None = column(moments.breaks, "Such as 10:00-10:15, 12:00-12:30.")
    stage: str | None = column(text, "The stage that works it. Blank is all.")
    machine: str | None = column(text, "Instead of stage: the one machine that works it.")

    @property
    def name(self) -> str:
        """For messages."""
        return f'shift "{self.id}"' if self.id else f"the shift from {self.start} to {self.end}"


@dataclass(frozen=True, slots=True, kw_only=True)
class Changeover(Record):
    """An exception to the stages' `changeover` and `minor changeover`."""

    stage: str | None = column(text, "Where it holds. Blank is everywhere.")
    machine: str | None = column(text, "Instead of stage: the one machine where it holds.")
    before: str | None = column(text, "A product or a family. Blank is any other family.", name="from")
    after: str | None = column(text, "A product or a family. Blank is any other family.", name="to")
    time: Fraction | str = column(changeover_time, "How long it takes, or never.", required=True)

    @property
    def key(self) -> tuple[str | None, str | None, str | None, str | None]:
        return None if self.machine else self.stage, self.machine, self.before, self.after


@dataclass(frozen=True, slots=True, kw_only=True)
class Routing(Record):
    """The long form of a product's time at a stage."""

    product: str = column(text, "The product.", required=True)
    stage: str = column(text, "A stage that it visits. List them in flow order.", required=True)
    machine: str | None = column(text, "The one machine that this time holds for. Blank is all.")
    time: Fraction = column(amount, "How long one unit takes there.", required=True)


@dataclass(frozen=True, slots=True, kw_only=True)
class Resource(Record):
    """A setter, an operator of several machines, a mould, a repair crew."""

    id: str = column(text, "Its name.", required=True, name="resource")
    count: int = column(whole, "How many there are. Blank is 1.", default=1)
    uses: tuple[str, ...] = column(
        uses, "What holds one: changeover, work, repair, or several. Blank is all.", default=(), name="for"
    )
    stages: tuple[str, ...] = column(names, "Where it is needed, with commas. Blank is all.", default=())
    families: tuple[str, ...] = column(names, "For which families, with commas. Blank is all.", default=())

    def serves(self, use: str, stage: str, family: str) -> bool:
        """Whether this use holds one. A changeover goes by the family that it changes to."""
        wanted = ((use, self.uses), (stage, self.stages), (family, self.families))
        return all(not listed or name in listed for name, listed in wanted)


@dataclass(frozen=True, slots=True, kw_only=True)
class Stop(Record):
    """A row of a downtime log."""

    machine: str | None = column(text, "The machine that stopped.")
    stage: str | None = column(text, "Instead of machine: its stage.")
    start: Moment | None = column(moment, "When it stopped.", name="from")
    end: Moment | None = column(moment, "When it ran again.", name="to")
    duration: Fraction | None = column(amount, "Instead of to: how long it stood.")
    reason: str | None = column(text, "Why.")


@dataclass(frozen=True, slots=True, kw_only=True)
class Done(Record):
    """How far an order has come."""

    order: str = column(text, "The order.", required=True)
    stage: str = column(text, "A stage that it has reached.", required=True)
    done: int = column(whole, "Its units that are finished there.", required=True)
