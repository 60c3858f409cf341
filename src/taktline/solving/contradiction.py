"""What happens when methods disagree: one finds a plan that another has proven impossible, or a plan fails its check.

That is a fault of ours. The user still gets the best plan that passes its check, with every proof withdrawn. The
tests set TAKTLINE_STRICT, and fail instead.
"""

import os

from taktline.solving.budget import Budget


def fail_under_test(fault: str) -> None:
    if os.environ.get("TAKTLINE_STRICT"):
        raise AssertionError(fault)


def contradict(budget: Budget, fault: str) -> None:
    """Note a contradiction, so that the solve's result claims nothing."""
    fail_under_test(fault)
    budget.contradictions.append(fault)


def apology(budget: Budget) -> str:
    return (
        f"taktline's methods contradicted each other ({budget.contradictions[0].rstrip('.')}). Any plan given here "
        "has passed its check, but nothing is proven about it. Please report this, with the plant."
    )
