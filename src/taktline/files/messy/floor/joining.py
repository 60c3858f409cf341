"""Fitting the tables of several sheets to each other, once each has been understood."""

import itertools
from collections.abc import Mapping, Sequence

from taktline.files.messy import vocabulary
from taktline.files.messy.answers import Reading
from taktline.files.messy.cells.words import respell
from taktline.files.messy.draft import Draft, Known
from taktline.files.messy.floor import routings, setups
from taktline.files.messy.ids import Names, loose


def demands_as_orders(drafts: Sequence[Draft]) -> None:
    """Beside a sheet of products with their times, a sheet of products with their demand is the orders."""
    products = [draft for draft in drafts if draft.kind == "products" and not draft.hidden]
    if len(products) != 2 or any(draft.kind == "orders" for draft in drafts):
        return
    counted = [
        [c for c in draft.fields if "demand" in c.meanings("products") or c is draft.own.get("demand")]
        for draft in products
    ]
    for draft, own, theirs in zip(products, counted, reversed(counted), strict=True):
        keys = [
            c for c in draft.fields if "product" in c.meanings("products") or c is draft.own.get("product")
        ]
        if own and keys and not theirs and len(draft.fields) == 2:
            draft.kind, draft.own, draft.rest = "orders", {"product": keys[0], "quantity": own[0]}, []
            draft.add("order", keys[0].cells)
            draft.reshaped = True


def places_of(changeovers: Sequence[Draft], known: Known, reading: Reading) -> list[Draft]:
    """Matrices for several lines go together: each holds for the stage or machine in its title or sheet's name."""
    names = [*known["stage"], *known["machine"]]
    own = [draft for draft in changeovers if draft.reshaped and not draft.own.keys() & {"stage", "machine"}]
    for draft in own:
        place = setups.named_in(f"{draft.title} {draft.name}", names)
        if not place and len(own) > 1 and not names:
            is_stacked = sum(other.name == draft.name for other in own) > 1
            words = (draft.title if is_stacked else draft.name).replace("_", " ").split()
            place = " ".join(word for word in words if not vocabulary.means(word, "word.setup")).strip(" :-")
        if place:
            draft.add("stage", [place] * len(draft.numbers)).index = -1
            reading.note(draft.place, f'these changeovers hold for "{place}".')
    placed = [draft for draft in changeovers if draft.own.keys() & {"stage", "machine"} or draft.implied]
    return list(changeovers) if len(changeovers) - len(placed) < 2 and all(d.own for d in changeovers) else []


def stacked(drafts: Sequence[Draft]) -> Draft:
    """One table of the rows of several, whose cells have been read."""
    first = drafts[0]
    whole = Draft(first.kind, first.name, first.place, [], [n for draft in drafts for n in draft.numbers])
    whole.origins = [draft.at(at) for draft in drafts for at in range(len(draft.numbers))]
    whole.as_typed = whole.reshaped = True
    for name in dict.fromkeys(name for draft in drafts for name in draft.own):
        parts = (
            draft.own[name].cells if name in draft.own else [None] * len(draft.numbers) for draft in drafts
        )
        whole.add(name, (cell for part in parts for cell in part))
    return whole


def join(chosen: Mapping[str, Draft], known: Known, reading: Reading) -> None:
    if "orders" in chosen:
        _orders_to_products(chosen["orders"], chosen, known)
    if "routings" in chosen and "stages" in chosen and chosen["stages"].reshaped:
        _in_flow_order(chosen["stages"], chosen["routings"], reading)
    for draft in (draft for draft in chosen.values() if draft.reshaped):
        if draft.kind in ("changeovers", "shifts", "stops"):
            _stage_or_machine(draft, known)
        stages = Names(known["stage"])
        for name in [name for name in draft.own if name.startswith("stage:")]:
            if (usual := stages.find(name.partition(":")[2])) and f"stage:{usual}" not in draft.own:
                draft.own[f"stage:{usual}"] = draft.own.pop(name)
    if "changeovers" in chosen:
        families = [name for draft in chosen.values() for name in set(draft.texts("family"))]
        names = Names(
            [
                *known["product"],
                *families,
                *(chosen["routings"].texts("product") if "routings" in chosen else ()),
            ]
        )
        for way in chosen["changeovers"].own.keys() & {"from", "to"} if names.exact else ():
            respell(chosen["changeovers"].own[way], names.find)
    for kind, columns in (("skills", {"task"}), ("walks", {"from", "to"})):
        for name in chosen[kind].own.keys() & columns if kind in chosen and "tasks" in chosen else ():
            _tasks_by_any_name(chosen[kind], name, chosen["tasks"])


def options_from_text(drafts: Sequence[Draft], options: Sequence[str]) -> None:
    """A rule for `Engine = V6` makes an option of that value of the column `Engine`."""
    there = {name.partition(":")[2] for draft in drafts for name in draft.own if name.startswith("option:")}
    there |= {column.heading for draft in drafts for column in draft.rest}
    for draft in drafts:
        columns = {loose(column.heading): column for column in draft.fields}
        used = set()
        for option in dict.fromkeys(options):
            heading, _, value = option.partition("=")
            if (
                value
                and "&" not in option
                and option not in there
                and (column := columns.get(loose(heading)))
            ):
                draft.add(
                    f"option:{option}",
                    ("x" if loose(text) == loose(value) else None for text in column.texts()),
                )
                used.add(column)
        draft.rest = [column for column in draft.rest if column not in used]


def _orders_to_products(orders: Draft, chosen: Mapping[str, Draft], known: Known) -> None:
    """Where the routings or the products go by the orders' own ids, each order is for itself."""
    made = Names([*known["product"], *(chosen["routings"].texts("product") if "routings" in chosen else ())])
    if not made.exact or "order" not in orders.own or any(name.startswith("stage:") for name in orders.own):
        return
    if not orders.reshaped and (orders.as_typed or "routings" not in chosen):
        return
    if all(map(made.find, orders.texts("order"))) and not any(map(made.find, orders.texts("product"))):
        if (product := orders.own.pop("product", None)) and "family" not in orders.own:
            orders.own["family"] = product
        orders.add("product", map(made.find, orders.texts("order"))).index = orders.own["order"].index
    elif "product" in orders.own:
        respell(orders.own["product"], made.find)


def _in_flow_order(stages: Draft, steps: Draft, reading: Reading) -> None:
    """A list of work centres is in any order, so the routings give the flow."""
    if not steps.own.keys() >= {"product", "stage"}:
        return
    places = map(steps.at, range(len(steps.numbers)))
    flow = routings.in_flow(list(zip(steps.texts("product"), steps.texts("stage"), places, strict=True)))
    names = stages.texts("stage")
    ranks = {loose(name): at for at, name in enumerate(flow)}
    rows = sorted(range(len(names)), key=lambda at: ranks.get(loose(names[at]), len(ranks)))
    listed = {name: at for at, name in enumerate(names)}
    pairs = zip(steps.texts("product"), steps.texts("stage"), strict=True)
    visits = [(product, listed.get(stage, -1)) for product, stage in pairs]
    if any(a[0] == b[0] and a[1] > b[1] >= 0 for a, b in itertools.pairwise(visits)):
        stages.keep(rows)
        reading.note(stages.place, "the stages were put in the order in which the routings pass them.")


def _stage_or_machine(draft: Draft, known: Known) -> None:
    """People say machine, line or work centre for either. The names tell which is meant."""
    if len(held := draft.own.keys() & {"stage", "machine"}) != 1:
        return
    [name], stages, machines = held, Names(known["stage"]), Names(known["machine"])
    texts = set(filter(None, draft.texts(name)))
    other, names = ("stage", stages) if name == "machine" else ("machine", machines)
    own = machines if name == "machine" else stages
    if texts and all(map(names.find, texts)) and not any(map(own.find, texts)):
        draft.own[other] = draft.own.pop(name)
        respell(draft.own[other], names.find)


def _tasks_by_any_name(draft: Draft, name: str, tasks: Draft) -> None:
    """A task may be named by its description."""
    ids, by_text = Names([*tasks.ids(), *tasks.texts("zone")]), Names(tasks.texts("description"))
    described = dict(zip(reversed(tasks.texts("description")), reversed(tasks.ids()), strict=False))
    respell(draft.own[name], lambda text: ids.find(text) or described.get(by_text.find(text) or ""))
