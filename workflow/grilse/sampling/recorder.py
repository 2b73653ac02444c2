"""Scalar arithmetic that is written down as it is done, and then laid out as a `Tape`."""

import math
from collections import defaultdict
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from grilse.sampling.tape import Step, Tape


class _Taken(NamedTuple):
    """A step as the tape takes it."""

    kind: Step
    operands: tuple[int, int]
    factors: tuple[float, float] = (0.0, 0.0)


def _in_runs(steps: dict[int, _Taken]) -> list[tuple[Step, list[int]]]:
    """The steps in an order with long runs of one kind, which a processor takes faster."""
    users, awaited = defaultdict(list), dict.fromkeys(steps, 0)
    ready: dict[Step, list[int]] = {kind: [] for kind in Step}
    for number, step in steps.items():
        for operand in filter(awaited.__contains__, step.operands):
            users[operand].append(number)
            awaited[number] += 1
        if not awaited[number]:
            ready[step.kind].append(number)
    runs = []
    while run := ready[kind := max(Step, key=lambda kind: len(ready[kind]))]:
        for number in run:  # It grows as its own steps make others of its kind ready.
            for user in users[number]:
                awaited[user] -= 1
                if not awaited[user]:
                    ready[steps[user].kind].append(user)
        runs.append((kind, run))
        ready[kind] = []
    return runs


class Recorder:
    """Each scalar has a number. A step that was taken before, or does nothing, is not added."""

    def __init__(self, coordinates: int) -> None:
        self.coordinates = coordinates
        self.entries: list[Any] = [None] * coordinates  # Then a constant, or a step and operands
        self.numbers: dict[Any, int] = {}
        self.zero, self.one = self.constant(0.0), self.constant(1.0)

    def _numbered(self, entry: Any) -> int:
        if entry not in self.numbers:
            self.numbers[entry] = len(self.entries)
            self.entries.append(entry)
        return self.numbers[entry]

    def constant(self, value: float) -> int:
        return self._numbered(float(value))

    def is_constant(self, number: int) -> bool:
        return isinstance(self.entries[number], float)

    def step(self, step: Step, x: int, y: int | None = None) -> int:
        y = self.zero if y is None else y
        if step in (Step.ADD, Step.MULTIPLY):
            neutral = self.zero if step == Step.ADD else self.one
            if neutral in (x, y):
                return x if y == neutral else y
            x, y = sorted((x, y))
        match step:
            case Step.SUBTRACT if y == self.zero:
                return x
            case Step.DIVIDE | Step.POWER if y == self.one:
                return x
            case Step.MULTIPLY | Step.KEEP_IF if self.zero in (x, y):
                return self.zero
            case Step.KEEP_IF if self.is_constant(y):
                return x
            case Step.DIVIDE if self.is_constant(y) and y != self.zero:
                return self.product(x, self.constant(1 / self.entries[y]))
            case Step.POWER if self.entries[y] == 2:
                return self.product(x, x)
            case Step.ADD if self.is_constant(x) and self.is_constant(y):
                return self.constant(self.entries[x] + self.entries[y])
            case Step.MULTIPLY if self.is_constant(x) and self.is_constant(y):
                return self.constant(self.entries[x] * self.entries[y])
        return self._numbered((step, x, y))

    def total(self, *terms: int) -> int:
        return reduce(partial(self.step, Step.ADD), terms, self.zero)

    def product(self, *factors: int) -> int:
        return reduce(partial(self.step, Step.MULTIPLY), factors, self.one)

    def negative(self, x: int) -> int:
        minus_one = self.constant(-1.0)
        match self.entries[x]:
            case (Step.MULTIPLY, first, second) if minus_one in (first, second):
                return first if second == minus_one else second
        return self.product(x, minus_one)

    def is_zero(self, x: int) -> int:
        return self.step(Step.EQUAL, x, self.zero)

    def switch(self, condition: int, x: int, y: int) -> int:
        if self.is_constant(condition):
            return y if condition == self.zero else x
        otherwise = self.step(Step.KEEP_IF, y, self.is_zero(condition))
        return self.total(self.step(Step.KEEP_IF, x, condition), otherwise)

    def _terms(self, result: int) -> dict[int, float]:
        """`result` as a weighted sum, so that the steps which only add it up need not be taken."""
        weights: dict[int, float] = defaultdict(float, {result: 1.0})
        for number in range(result, -1, -1):
            if number not in weights or not isinstance(self.entries[number], tuple):
                continue
            step, x, y = self.entries[number]
            x, y = (y, x) if step == Step.MULTIPLY and self.is_constant(x) else (x, y)
            if step in (Step.ADD, Step.SUBTRACT):
                weights[x] += (weight := weights.pop(number))
                weights[y] += weight if step == Step.ADD else -weight
            elif step == Step.MULTIPLY and self.is_constant(y):
                weights[x] += weights.pop(number) * self.entries[y]
        return {number: weight for number, weight in weights.items() if weight}

    def _without_factor(self, number: int) -> tuple[int, float]:
        """A scalar as another times a constant."""
        factor = 1.0
        while isinstance(entry := self.entries[number], tuple) and entry[0] == Step.MULTIPLY:
            constant, other = entry[1:] if self.is_constant(entry[1]) else entry[:0:-1]
            if not self.is_constant(constant) or not math.isfinite(self.entries[constant]):
                break
            number, factor = other, factor * self.entries[constant]
        return number, factor

    def _as_taken(self, number: int) -> _Taken:
        """A sum takes in the constant factors of its operands, which saves their steps."""
        step, x, y = self.entries[number]
        if step not in (Step.ADD, Step.SUBTRACT):
            return _Taken(step, (x, y))
        (x, of_x), (y, of_y) = self._without_factor(x), self._without_factor(y)
        return _Taken(Step.ADD, (x, y), (of_x, of_y if step == Step.ADD else -of_y))

    def tape(self, result: int) -> Tape:
        """Only the steps that lead to `result`."""
        entries, terms = self.entries, self._terms(result)
        needed, steps = set(terms), {}
        for number in range(result, -1, -1):
            if number in needed and isinstance(entries[number], tuple):
                steps[number] = self._as_taken(number)
                needed.update(steps[number].operands)
        constants = [number for number in sorted(needed) if self.is_constant(number)]
        order, runs = [*range(self.coordinates), *constants], []
        for kind, run in _in_runs(dict(reversed(steps.items()))):
            runs.append((kind, len(order), len(order) + len(run)))
            order += run
        place = {number: at for at, number in enumerate(order)}
        operands, factors = np.zeros((2, len(order)), np.uint32), np.zeros((2, len(order)))
        at = [place[number] for number in steps]
        operands[0, at], operands[1, at] = (
            [place[step.operands[side]] for step in steps.values()] for side in (0, 1)
        )
        factors[:, at] = np.reshape([step.factors for step in steps.values()], (-1, 2)).T
        return Tape(
            self.coordinates,
            np.array([entries[number] for number in constants]),
            np.array(runs, np.uint64).reshape(-1, 3),
            operands,
            factors,
            np.array([place[number] for number in terms], np.uint32),
            np.array([*terms.values()]),
        )
