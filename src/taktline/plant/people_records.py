"""The records of the tables about people: who is there, what each can do, and the way between two tasks."""

from dataclasses import dataclass
from fractions import Fraction

from taktline.plant.columns import Record, column
from taktline.plant.values import amount, flag, ratio, text


@dataclass(frozen=True, slots=True, kw_only=True)
class Operator(Record):
    id: str = column(text, "The operator's name or number.", required=True, name="operator")
    efficiency: Fraction | None = column(ratio, "The pace, such as 85%. Blank is 100%.")
    present: bool = column(flag, "No for someone who is away. Blank is yes.", default=True)
    station: str | None = column(text, "Where the operator stands today.")


@dataclass(frozen=True, slots=True, kw_only=True)
class Skill(Record):
    """An operator who has rows here can do only what they name."""

    operator: str = column(text, "The operator.", required=True)
    task: str | None = column(text, "A task that the operator can do.")
    equipment: str | None = column(text, "Instead of task: all the tasks that need this equipment.")
    efficiency: Fraction | None = column(ratio, "The pace at it. Blank is the operator's own.")
    time: Fraction | None = column(amount, "Instead of efficiency: how long the task takes this operator.")


@dataclass(frozen=True, slots=True, kw_only=True)
class Walk(Record):
    """Walking, a tool change, or turning the workpiece."""

    before: str = column(text, "A task or a zone.", required=True, name="from")
    after: str = column(text, "A task or a zone.", required=True, name="to")
    time: Fraction = column(amount, "What passes between the two, at one station.", required=True)
    back: Fraction | None = column(
        amount, "The same from a station's last task to its first. Blank is the time.", name="return"
    )
