"""CSPLib's car sequencing format: the sizes, each option's two limits, then a line per class."""

from taktline.files.numbered import NumberLine
from taktline.plant.errors import refuse
from taktline.plant.place import Place
from taktline.plant.table import Table


def matches(lines: list[NumberLine]) -> bool:
    if len(lines) < 4 or len(lines[0].numbers) != 3:
        return False
    return len(lines[1].numbers) == len(lines[2].numbers) == lines[0].numbers[1]


def read(lines: list[NumberLine], file: str) -> list[Table]:
    sizes, at_most, out_of, *classes = lines
    cars, options, stated = sizes.numbers
    refuse(
        Place(file, row=row).says(
            f"a class has its number, its demand and {options} flags, not {len(numbers)} values."
        )
        for row, numbers in classes
        if len(numbers) != options + 2
    )
    if (found := (sum(line.numbers[1] for line in classes), len(classes))) != (cars, stated):
        cause = f"{cars} cars in {stated} classes are stated, but there are {found[0]} in {found[1]}."
        raise Place(file, row=sizes.row).error(cause)
    names = [f"O{option + 1}" for option in range(options)]
    header = ["product", "demand", *(f"option:{name}" for name in names)]
    rules = list(zip(names, at_most.numbers, out_of.numbers, strict=True))
    return [
        Table(
            "products",
            header,
            [line.numbers for line in classes],
            Place(file),
            [line.row for line in classes],
        ),
        Table("rules", ("option", "at most", "out of"), rules, Place(file), [at_most.row] * options),
    ]
