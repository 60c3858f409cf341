"""Plain arithmetic that a program saved without its value, worked out.

Only numbers, cells of the same sheet, + - * /, and a few functions of ranges are known. Any other formula stays,
and so does one that names a blank cell.
"""

import ast
import dataclasses
import functools
import operator
import re
from collections.abc import Callable
from fractions import Fraction

from taktline.files.grid import Grid, Uncalculated
from taktline.plant import values
from taktline.plant.errors import listed
from taktline.plant.place import letters

_OPERATORS: dict[type, Callable[[Fraction, Fraction], Fraction]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_FUNCTIONS: dict[str, Callable[[list[Fraction]], Fraction]] = {
    "SUM": lambda terms: sum(terms, Fraction()),
    "AVERAGE": lambda terms: sum(terms, Fraction()) / len(terms),
    "MIN": min,
    "MAX": max,
}
_CELL = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6})")
_LONGEST = 300
_MOST_STEPS = 500_000
"""Cells that are looked up for one sheet, which keeps this to about a second."""


def worked_out(grid: Grid, warnings: list[str]) -> Grid:
    sheet = _Sheet(grid)
    rows, done = list(grid.rows), []
    for at, row in enumerate(grid.rows):
        if Uncalculated in map(type, row):
            rows[at] = [sheet.shown(at, column) for column in range(len(row))]
            done += [f"{letters(c)}{at + 1}" for c, cell in enumerate(row) if cell is not rows[at][c]]
    if done:
        cause = (
            f"the formulas in {listed(done, most=5)} were saved without a value, and were worked out here."
        )
        warnings.append(grid.place.says(cause))
    return dataclasses.replace(grid, rows=rows) if done else grid


class _Sheet:
    def __init__(self, grid: Grid) -> None:
        self.rows, self.steps = grid.rows, 0
        self.known: dict[tuple[int, int], Fraction | None] = {}

    def shown(self, row: int, column: int) -> object:
        if not isinstance(cell := self.rows[row][column], Uncalculated):
            return cell
        try:
            return float(f"{float(self._value(row, column) or 0):.15g}")
        except (ValueError, ArithmeticError, SyntaxError, RecursionError):
            return cell

    def _value(self, row: int, column: int) -> Fraction | None:
        """None for a blank cell."""
        self.steps += 1
        if self.steps > _MOST_STEPS:
            raise ValueError
        cell = self.rows[row][column] if row < len(self.rows) and column < len(self.rows[row]) else None
        if not isinstance(cell, Uncalculated):
            return None if values.is_blank(cell) else values.number(cell)
        if (row, column) not in self.known and len(cell) <= _LONGEST:
            self.known[row, column] = None  # A formula that comes back to itself finds no value.
            text = re.sub(r"(?<=\d):(?=[A-Z])", "_", cell[1:].replace("$", "").strip())
            self.known[row, column] = values.number(float(self._of(ast.parse(text, mode="eval").body)))
        if self.known.get((row, column)) is None:
            raise ValueError
        return self.known[row, column]

    def _of(self, node: ast.expr) -> Fraction:
        match node:
            case ast.Constant(value=int() | float() as number):
                return values.number(number)
            case ast.Name(id=name) if (value := self._value(*_address(name))) is not None:
                return value
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -self._of(operand)
            case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](self._of(left), self._of(right))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name in _FUNCTIONS:
                return _FUNCTIONS[name]([term for argument in arguments for term in self._terms(argument)])
        raise ValueError

    def _terms(self, node: ast.expr) -> list[Fraction]:
        if not isinstance(node, ast.Name):
            return [self._of(node)]
        ends = node.id.split("_")
        (top, left), (bottom, right) = _address(ends[0]), _address(ends[-1])
        cells = (
            self._value(row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)
        )
        return [cell for cell in cells if cell is not None]


def _address(name: str) -> tuple[int, int]:
    if not (found := _CELL.fullmatch(name)):
        raise ValueError
    column = functools.reduce(lambda total, letter: 26 * total + ord(letter) - ord("@"), found[1], 0)
    return int(found[2]) - 1, column - 1
