"""Running a HiGHS model within a Budget."""

import highspy

from taktline.solving.budget import Budget


def run(model: highspy.Highs, budget: Budget) -> bool:
    """False where the time limit or Ctrl-C cut it short. Python sees Ctrl-C only when HiGHS calls back."""

    def look(event: highspy.highs.HighsCallbackEvent) -> None:
        event.interrupt(budget.overdue)

    model.setOptionValue("time_limit", model.getRunTime() + budget.seconds_left)
    calls = (model.cbSimplexInterrupt, model.cbIpmInterrupt, model.cbMipInterrupt)
    for call in calls:
        call.subscribe(look)
    try:
        model.run()
    finally:
        for call in calls:
            call.unsubscribe(look)
    statuses = highspy.HighsModelStatus
    return model.getModelStatus() not in (statuses.kTimeLimit, statuses.kInterrupt)
