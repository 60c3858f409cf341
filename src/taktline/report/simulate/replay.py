"""A simulated line as an animation: a Plotly figure with frames, a slider and a play button."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from taktline.plant.clock import Clock
from taktline.report import charts
from taktline.report.simulate.drawings import STATES, states_of
from taktline.report.words import cut, machine_names, moment

_STAGES_IN_A_ROW = 10
"""Leaves room for a buffer and a name at each, on a laptop's screen."""
_ROW_PIXELS = 46
"""A machine's square and a gap."""
_FRAME_MILLISECONDS = 120
"""Slow enough to follow one unit."""
_BLANK = "\N{NO-BREAK SPACE}"
"""Plotly drops a point's empty text, and a later frame does not bring it back."""
_COLOURS = list(STATES.values())


class _Floor(NamedTuple):
    """Where everything stands. Rows count downwards, and a long line goes on below."""

    stages: dict[str, tuple[float, float]]
    machines: list[tuple[float, float]]
    buffers: list[tuple[float, float]]
    width: int
    depth: float


def figure(solution: Mapping[str, Any], unit: str | None, clock: Clock) -> dict[str, Any]:
    film = solution["replay"]
    floor = _floor(solution)
    frames = [
        {"name": str(at), "traces": [0, 1, 2], "data": _moment(film, frame)}
        for at, frame in enumerate(film["frames"])
    ]
    machines, buffers, count = _moment(film, film["frames"][0])
    called = machine_names(solution["machines"])
    traces = [
        _placed(
            machines,
            floor.machines,
            [called[name] for name in film["machines"]],
            {"symbol": "square", "size": 36},
        ),
        _placed(
            buffers,
            floor.buffers,
            [called.get(name, name) for name, _ in film["buffers"]],
            {"color": "white"},
        ),
        charts.through(
            [(floor.width - 0.55, floor.depth - 0.4)], "text", textposition="middle left", **count
        ),
        *(
            charts.through([charts.GAP], "markers", name=state, showlegend=True)
            | {"marker": {"symbol": "square", "size": 12, "color": STATES[state]}}
            for state in states_of(solution["machines"])
        ),
    ]
    hidden = {"visible": False, "fixedrange": True}
    chart = charts.figure(
        traces,
        height=int(130 + _ROW_PIXELS * (floor.depth + 0.5)),
        xaxis=hidden | {"range": [-0.7, floor.width - 0.5]},
        yaxis=hidden | {"range": [floor.depth, -0.5]},
        margin={"l": 16, "b": 100},
        annotations=[
            {"x": x, "y": y, "text": charts.label(cut(name, 120 // floor.width)), "showarrow": False}
            for name, (x, y) in floor.stages.items()
        ],
        updatemenus=[_buttons()],
        sliders=[_slider([frame["time"] for frame in film["frames"]], unit, clock)],
    )
    return chart | {"frames": frames}


def _floor(solution: Mapping[str, Any]) -> _Floor:
    film = solution["replay"]
    stage_of = {row["machine"]: row["stage"] for row in solution["machines"]}
    members: dict[str, list[str]] = {}
    for name in film["machines"]:
        members.setdefault(stage_of[name], []).append(name)
    names, stages, top = list(members), {}, 0.0
    machines: dict[str, tuple[float, float]] = {}
    for first in range(0, len(names), _STAGES_IN_A_ROW):
        row = names[first : first + _STAGES_IN_A_ROW]
        tallest = max(len(members[stage]) for stage in row)
        for x, stage in enumerate(row):
            stages[stage] = (float(x), top)
            below = top + 0.8 + (tallest - len(members[stage])) / 2
            machines |= {name: (float(x), below + at) for at, name in enumerate(members[stage])}
        top += tallest + 1
    width = min(len(names), _STAGES_IN_A_ROW)
    buffers = []
    for name, stage in film["buffers"]:
        served = [name] if name in members[stage] else members[stage]
        buffers.append(
            (stages[stage][0] - 0.012 - 0.04 * width, sum(machines[own][1] for own in served) / len(served))
        )
    return _Floor(stages, list(machines.values()), buffers, width, top + 0.3)


def _moment(film: Mapping[str, Any], frame: Mapping[str, Any]) -> list[dict[str, Any]]:
    """What changes from one frame to the next."""
    products, waiting = film["products"], frame["waiting"]
    return [
        {
            "marker": {"color": [_COLOURS[state] for state in frame["states"]]},
            "text": [_BLANK if held < 0 else charts.label(cut(products[held], 4)) for held in frame["holds"]],
        },
        {
            "marker": {"size": [round(min(40, 16 + 4 * count**0.5)) if count else 0 for count in waiting]},
            "text": [str(count or _BLANK) for count in waiting],
        },
        {"text": [f"{frame['finished']:,} finished"]},
    ]


def _placed(
    changing: Mapping[str, Any],
    places: list[tuple[float, float]],
    names: list[str],
    marker: Mapping[str, Any],
) -> dict[str, Any]:
    return charts.through(places, "markers+text") | {
        "text": changing["text"],
        "marker": {"opacity": 1, "line": {"width": 1, "color": charts.MUTED}, **marker, **changing["marker"]},
        "hovertext": [charts.label(name) for name in names],
        "hoverinfo": "text",
    }


def _animation(milliseconds: int) -> dict[str, Any]:
    return {
        "mode": "immediate",
        "fromcurrent": True,
        "frame": {"duration": milliseconds, "redraw": False},
        "transition": {"duration": 0},
    }


def _buttons() -> dict[str, Any]:
    play = {"label": "Play", "method": "animate", "args": [None, _animation(_FRAME_MILLISECONDS)]}
    pause = {"label": "Pause", "method": "animate", "args": [[None], _animation(0)]}
    place = {"x": 0, "y": 0, "xanchor": "left", "yanchor": "top", "pad": {"t": 34}}
    return {"type": "buttons", "direction": "left", "showactive": False, "buttons": [play, pause], **place}


def _slider(times: list[float], unit: str | None, clock: Clock) -> dict[str, Any]:
    steps = [
        {
            "label": charts.label(moment(time, clock, unit)),
            "method": "animate",
            "args": [[str(at)], _animation(0)],
        }
        for at, time in enumerate(times)
    ]
    value = {
        "prefix": "" if clock.begin else "Time ",
        "font": {"color": charts.INK},
    }
    place = {"x": 0, "y": 0, "len": 1, "pad": {"t": 10, "l": 140}}
    return {"steps": steps, "currentvalue": value, "minorticklen": 0, "transition": {"duration": 0}, **place}
