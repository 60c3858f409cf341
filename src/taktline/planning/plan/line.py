"""A balance or a design as a flow line: each product's time at each station."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from taktline.plant import values
from taktline.plant.plant import Plant
from taktline.plant.records import Product, Stage
from taktline.simulation.sources.orders import UNIT
from taktline.simulation.sources.stations import Stations
from taktline.simulation.sources.task_times import timings
from taktline.solving.entries import entries
from taktline.solving.result import Result

Moments: TypeAlias = Mapping[str, Mapping[str, tuple[Fraction, float]]]
"""By product and stage: the mean time, and its standard deviation."""


def line_plant(plant: Plant, result: Result) -> Plant:
    """The plant without its tasks, and with the stages and times that the result gives them."""
    plant = _with_products(plant)
    products = [product.id for product in plant.products]
    stages, moments = (_balanced if result.kind == "balance" else _designed)(result, products)
    demands = plant.demands()
    weights = demands if any(demands.values()) else dict.fromkeys(products, 1)
    return plant.replace(
        tasks=(),
        operators=(),
        skills=(),
        walks=(),
        products=tuple(
            replace(product, times={stage: time for stage, (time, _) in moments[product.id].items()})
            for product in plant.products
            if product.id in moments
        ),
        stages=tuple(_varying(stage, moments, weights) for stage in stages),
        machines=tuple(replace(machine, rate=None, can_do=()) for machine in plant.machines if plant.stages),
    )


def _with_products(plant: Plant) -> Plant:
    """A row for every product. Where all take the same work, orders are named after their options."""
    orders = plant.orders
    if not any(task.times or task.product for task in plant.tasks):
        orders = tuple(
            order if order.product else replace(order, product=" + ".join(sorted(order.options)) or UNIT)
            for order in orders
        )
    rows = {product.id: product for product in plant.products}
    names = dict.fromkeys([*plant.demands(), *(order.product for order in orders if order.product)])
    products = tuple(rows.get(name) or Product(id=name) for name in names or [UNIT])
    return plant.replace(products=products, orders=orders)


def _balanced(result: Result, products: Iterable[str]) -> tuple[list[Stage], Moments]:
    line = Stations.of(result.plant, result, dict.fromkeys(products, 1))
    stages = [
        Stage(id=line.names[station.number], machines=station.operators, buffer=0)
        for station in line.balance.stations
    ]
    return stages, {
        product: {line.names[station]: moment for station, moment in by_station.items()}
        for product, by_station in line.moments.items()
    }


def _designed(result: Result, products: Iterable[str]) -> tuple[list[Stage], Moments]:
    """A product that the design leaves out, since it has no demand, has no times."""
    stages = [replace(stage, rate=None) for stage in result.plant.stages]
    placed: dict[str, dict[str, str]] = {}
    for row in entries(result, "assignments", dict.fromkeys(("product", "task", "stage"), values.text)):
        placed.setdefault(row["product"], {})[row["task"]] = row["stage"]
    alike = not any(task.times or task.product for task in result.plant.tasks)
    moments: dict[str, dict[str, tuple[Fraction, float]]] = {}
    for product in products:
        own = placed.get(product) or (next(iter(placed.values()), {}) if alike else {})
        sums = moments[product] = {stage.id: (Fraction(0), 0.0) for stage in stages if own}
        for task, timing in timings(result.plant, product, own).items():
            if (stage := own.get(task, "")) in sums:
                sums[stage] = sums[stage][0] + timing.mean, math.hypot(sums[stage][1], timing.deviation)
    return stages, moments


def _varying(stage: Stage, moments: Moments, weights: Mapping[str, int | None]) -> Stage:
    """A stage has one cv for all products: the one that gives the mix the variance that its tasks have."""
    own = [(weights.get(name) or 0, *times[stage.id]) for name, times in moments.items() if stage.id in times]
    variance = sum(weight * deviation**2 for weight, _, deviation in own)
    if stage.cv is not None or stage.distribution in ("constant", "exponential") or not variance:
        return stage
    cv = math.sqrt(variance / sum(weight * mean**2 for weight, mean, _ in own))
    return replace(stage, distribution=stage.distribution or "normal", cv=values.number(f"{cv:.4g}"))
