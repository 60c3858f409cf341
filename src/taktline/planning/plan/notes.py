"""The warnings of all steps, each said once."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from taktline.planning.plan.steps import Gap, Step
from taktline.plant.contents import not_kept
from taktline.plant.plant import Plant
from taktline.sequencing.dates import NO_CYCLE_TIME
from taktline.verbs.catalogue import VERBS

_MOST_DAYS = 7
"""A week's days are named one by one. More are counted."""
_NOT_KEPT = "takes no account of the plant's"


def of_gaps(gaps: Iterable[Gap], outcome: str) -> Iterator[str]:
    return _told(gaps, f"{{verb}} {outcome}{{days}}. {{text}}")


def of_steps(steps: Sequence[Step]) -> Iterator[str]:
    """A step's own warnings. Those of the plant's reader are the plan's already."""
    known = {text for step in steps for text in step.result.plant.warnings}
    scheduled = any(step.result.kind == "schedule" for step in steps)
    found = [
        Gap(result.kind, day, text)
        for result, day in steps
        for text in result.warnings
        if result.solution and text not in known and not text.startswith("Stopped early")
        if _NOT_KEPT not in text and not (scheduled and text == NO_CYCLE_TIME)
    ]
    return _told(found, "{verb}{days}: {text}")


def of_what_none_keeps(plant: Plant, steps: Sequence[Step], *, on_the_clock: bool) -> Iterator[str]:
    """One warning for what the plant holds and no step took into account. On the clock, the chain uses the stock."""
    kept = {"stock"} if on_the_clock else set()
    for result in (step.result for step in steps if step.result.solution):
        left = " ".join(text for text in result.warnings if _NOT_KEPT in text)
        kept |= {name for name in VERBS[result.kind].keeps if name not in left}
    return not_kept(plant, "plan", kept)


def _told(gaps: Iterable[Gap], form: str) -> Iterator[str]:
    """A long calendar could give a note a day, which the steps themselves keep."""
    counts: Counter[str] = Counter()
    for verb, days, text in merged(gaps):
        counts[verb] += bool(days)
        if counts[verb] <= _MOST_DAYS or not days:
            yield form.format(verb=verb.capitalize(), days=on_days(days), text=text)
    for verb, count in counts.items():
        if count > _MOST_DAYS:
            yield f"{verb.capitalize()} has {count - _MOST_DAYS:,} more such notes, which the saved result holds."


def merged(gaps: Iterable[Gap]) -> Iterator[tuple[str, list[str], str]]:
    """Each verb's reason, with the days that share it."""
    days: dict[tuple[str, str], list[str]] = {}
    for verb, day, reason in gaps:
        days.setdefault((verb, reason), []).extend([] if day is None else [day])
    for (verb, reason), own in days.items():
        yield verb, own, reason


def on_days(days: Sequence[str]) -> str:
    if len(days) > _MOST_DAYS:
        return f" on {len(days):,} days, from {days[0]} to {days[-1]}"
    return f" on day{'s' * (len(days) > 1)} {', '.join(days)}" if days else ""
