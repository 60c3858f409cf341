"""The chart of a purchase's money, month by month."""

from collections.abc import Sequence
from typing import NamedTuple

from taktline.report import charts
from taktline.report.parts import Section

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
"""One for each line, so that they differ in grey print too. More lines are not drawn."""
_FEWEST_MONTHS, _MOST_MONTHS = 6, 120


class Outlay(NamedTuple):
    name: str
    price: float
    earned: float
    """A month, and above 0."""

    @property
    def months(self) -> float:
        return self.price / self.earned


def section(outlays: Sequence[Outlay]) -> Section:
    """Of those that are paid back soonest, until twice as long as that takes the first."""
    drawn = sorted(outlays, key=lambda outlay: outlay.months)[: len(_DASHES)]
    last = min(max(round(2 * drawn[0].months), _FEWEST_MONTHS), _MOST_MONTHS)
    traces = [
        {
            "name": charts.label(outlay.name),
            "x": list(range(last + 1)),
            "y": [round(month * outlay.earned - outlay.price) for month in range(last + 1)],
            "mode": "lines",
            "line": {"dash": dash, "width": 2.5},
            "hovertemplate": "%{y:,} after month %{x}<extra></extra>",
        }
        for outlay, dash in zip(drawn, _DASHES, strict=False)
    ]
    chart = charts.figure(
        traces,
        x="months after the purchase",
        y="earned, less the price",
        height=300 + 20 * len(traces),
        showlegend=len(traces) > 1,
        yaxis={"zeroline": True, "zerolinecolor": charts.INK, "tickformat": ",d"},
    )
    return Section("When the money is back", "It is paid back where the line crosses 0.", chart, only="page")
