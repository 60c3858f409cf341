import json

import taktline
from taktline.report import outline
from taktline.report.simulate.content import summary
from tests.simulation.lines import serial, simulate


def sections(result):
    return {section.title: section for section in outline.sections(result)}


def test_the_command_prints_and_saves_every_form(cli):
    cli("example", "card-line-outage", "line")
    ran = cli(
        "simulate", "line", "--time-limit", 600, *(f"-orun.{end}" for end in ("html", "xlsx", "csv", "json"))
    )
    assert ran.status == 0
    assert "units an hour. The bottleneck is SIP." in ran.out
    assert cli("check", "run.xlsx").status == 0


def test_a_random_line_has_every_chart():
    found = sections(simulate(serial([1, 1], buffer=2, distribution="exponential"), units=1000, what_ifs=1))
    assert all(
        found[title].chart
        for title in ("Where the time goes", "Queues over time", "Spread of throughput", "Replay")
    )
    assert "after a warm-up of" in found["Where the time goes"].text
    assert len(found["What would help most"].table.rows) == 2


def test_the_replay_shows_an_outage_and_has_a_slider_step_for_each_frame():
    chart = sections(simulate(serial([1, 2], demand=40, buffer=3, outages=[("S2", 20, 30)])))["Replay"].chart
    steps = chart["layout"]["sliders"][0]["steps"]
    assert [step["args"][0] for step in steps] == [[frame["name"]] for frame in chart["frames"]]
    colours = {trace["name"]: trace["marker"]["color"] for trace in chart["data"] if "name" in trace}
    during = next(
        frame for step, frame in zip(steps, chart["frames"], strict=True) if float(step["label"]) > 28
    )
    assert during["data"][0]["marker"]["color"] == [colours["blocked"], colours["down"]]
    assert [text.strip() for text in during["data"][1]["text"]] == ["", "3"]


def test_a_long_line_is_replayed_around_its_bottleneck():
    result = simulate(serial([1] * 90 + [2] + [1] * 9, demand=5, buffer=1))
    assert "S91 1" in result.solution["replay"]["machines"]
    assert len(sections(result)["Replay"].chart["data"][0]["x"]) == 60


def test_names_stay_text_in_charts():
    name = "<b>%{x}"
    plant = taktline.read(
        stages=[{"stage": "first"}, {"stage": name, "buffer": 2}],
        products=[{"product": "<i>", "demand": 9, "first": 1, f"stage:{name}": 2}],
    )
    drawn = json.dumps([section.chart for section in outline.sections(simulate(plant))])
    assert "<b>" not in drawn
    assert "<i>" not in drawn
    assert "&lt;b&gt;&#37;{x}" in drawn


def test_a_day_is_told_by_its_orders_and_its_clock(tmp_path):
    tables = {
        "orders": [
            {"order": "W1", "A": 5, "due": "2027-03-01"},
            {"order": "<b>", "A": 5, "due": "2027-03-01"},
        ],
        "shifts": [{"from": "06:00", "to": "14:00"}],
        "settings": {"time unit": "h", "begin": "2027-03-01 06:00"},
    }
    result = simulate(taktline.read(stages=[{"stage": "A"}], **tables))
    assert summary(result).headline.startswith(
        "1 of 2 orders is on time. <b> is 8 h late. The bottleneck is A."
    )
    page = next(section for section in outline.sections(result) if section.title == "Orders")
    assert page.table.rows[1] == ("<b>", "no", "Mon 1 Mar 24:00", "Tue 2 Mar 08:00")
    assert "<b>" not in json.dumps(page.chart)
    assert "Off %" in sections(result)["Where the time goes"].table.header
    varied = simulate(
        taktline.read(stages=[{"stage": "A", "distribution": "exponential", "scrap": 0.2}], **tables)
    )
    assert {"On time %", "Promise (90%)", "In full %"} <= set(sections(varied)["Risk by order"].table.header)
    for end in ("xlsx", "html", "csv"):
        varied.save(tmp_path / f"run.{end}")
    assert taktline.check(taktline.read(tmp_path / "run.xlsx")).violations == ()
