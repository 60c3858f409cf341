"""Purchases, money and payback times as a manager says them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from taktline.plant.values import shown
from taktline.report.words import counted

Row: TypeAlias = Mapping[str, Any]

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_ORDINALS = {2: "second", 3: "third", 4: "fourth", 5: "fifth", 6: "sixth"}
_MOST_NAMED = 4
"""Changes in one sentence. More are summed up."""
_WEEKS_A_MONTH = 365.25 / 7 / 12


def money(amount: float) -> str:
    return f"{amount:,.0f}" if amount == round(amount) else f"{amount:,.2f}"


def about(amount: float) -> str:
    """Money that is an estimate, to three digits."""
    return money(float(f"{amount:.3g}"))


def payback(months: float) -> str:
    if months >= 36:
        return f"{shown(months / 12, 2)} years"
    if months >= 2:
        return f"{months:.0f} months"
    weeks = round(months * _WEEKS_A_MONTH)
    return counted(weeks, "week") if weeks else "under a week"


def share(value: float) -> str:
    """With two digits: `11%`, `0.42%`."""
    return f"{shown(round(100 * abs(value), 3), 2)}%"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def places(more: int, stage: str) -> str:
    return (
        f"{_number(abs(more))} {'more' if more > 0 else 'fewer'} place{'s' * (abs(more) > 1)} before {stage}"
    )


def machines(more: int, total: int, stage: str) -> str:
    if more == 1 and total in _ORDINALS:
        return f"a {_ORDINALS[total]} {stage}"
    return f"{_number(abs(more))} {'more' if more > 0 else 'fewer'} machine{'s' * (abs(more) > 1)} at {stage}"


def differences(before: Sequence[Row], after: Sequence[Row]) -> list[str]:
    """What changes from one list of stages to another."""
    return list(_differences(before, after))


def in_short(before: Sequence[Row], after: Sequence[Row]) -> list[str]:
    """The same, with the places and then the machines summed up where there are too many to name."""
    if len(named := differences(before, after)) <= _MOST_NAMED:
        return named
    pairs = list(zip(before, after, strict=True))
    bought = list(_differences(before, [{**new, "buffer": old["buffer"]} for old, new in pairs]))
    if len(bought) >= _MOST_NAMED:
        bought = [f"{_number(sum(new['machines'] - old['machines'] for old, new in pairs))} more machines"]
    more = sum((new["buffer"] or 0) - (old["buffer"] or 0) for old, new in pairs)
    return bought + [f"{_number(more)} more buffer place{'s' * (more > 1)}"] * (more > 0)


def _differences(before: Sequence[Row], after: Sequence[Row]) -> Iterator[str]:
    for old, new in zip(before, after, strict=True):
        if None not in (old["buffer"], new["buffer"]) and (more := new["buffer"] - old["buffer"]):
            yield places(more, new["stage"])
        if more := new["machines"] - old["machines"]:
            yield machines(more, new["machines"], new["stage"])


def _number(count: int) -> str:
    return _NUMBERS[count] if 0 <= count < len(_NUMBERS) else f"{count:,}"
