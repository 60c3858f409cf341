"""A schedule's violations in the board's terms. The checker goes by the numbers of units and machines."""

import re
from collections.abc import Sequence

from taktline.plant.wording import machine_name
from taktline.scheduling.solution import Schedule
from taktline.web import shapes

_TERMS = re.compile(
    r"""
      machine\ (?P<number>\d+)\ of\ "(?P<stage>[^"]*)"
    | "(?P<quoted>[^"]*)"
    | \b(?P<noun>[Uu]nit)\ (?P<unit>\d+)
    """,
    re.VERBOSE,
)
"""Quoted text is matched so that nothing within it is."""


def machine_labels(plan: Schedule) -> dict[str, str]:
    """By name: what people call each machine."""
    banks = plan.problem.banks
    return {
        name: machine_name(name, bank.name, len(bank.machines)) for bank in banks for name in bank.machines
    }


def about_orders(violations: Sequence[str], plan: Schedule) -> list[shapes.Violation]:
    """The like faults of an order's units become one."""
    orders = {str(row.unit): row.order for row in plan.launches} if violations else {}
    banks, labels = plan.problem.banks, machine_labels(plan)
    machines = {
        (bank.name, str(at)): labels[name] for bank in banks for at, name in enumerate(bank.machines, 1)
    }

    def reworded(found: re.Match[str]) -> str:
        if order := orders.get(found["unit"]):
            return f'{"Order" if found["noun"] == "Unit" else "order"} "{order}"'
        if machine := machines.get((found["stage"], found["number"])):
            return f'"{machine}"'
        return found[0]

    def named(text: str) -> list[str]:
        return [found["quoted"] for found in _TERMS.finditer(text) if found["quoted"] in plan.problem.orders]

    texts = dict.fromkeys(_TERMS.sub(reworded, text) for text in violations)
    return [shapes.Violation(text=text, orders=named(text)) for text in texts]
