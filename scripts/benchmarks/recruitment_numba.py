"""The sweep of recruitment.cpp, in Numba. Prints the steps that each scheme took."""

import json
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Point = tuple[float, float]

C = 0.003
SIDE = 32
STARTS = ((1.0, 1.0), (40.0, 0.1), (0.1, 8.0), (60.0, 20.0))


def compiled(function: Function, parallel: bool = False) -> Function:
    return cast(Function, numba.njit(function, error_model="numpy", parallel=parallel))


@compiled
def rates(x: float, y: float, m1: float, m2: float) -> Point:
    phi = 1 / (x + 30)
    return x * (15 / (x + 10) - y * phi - m1), y * (5 / (y + 10) + C * x * phi - m2)


@compiled
def step(scheme: int, x: float, y: float, m1: float, m2: float, h: float) -> Point:
    if scheme == 2:
        prey = x * (1 + h * 15 / (x + 10)) / (1 + h * (y / (x + 30) + m1))
        return prey, y * (1 + h * (5 / (y + 10) + C * prey / (prey + 30))) / (1 + h * m2)
    x1, y1 = rates(x, y, m1, m2)
    if scheme == 0:
        return x + h * x1, y + h * y1
    x2, y2 = rates(x + h / 2 * x1, y + h / 2 * y1, m1, m2)
    x3, y3 = rates(x + h / 2 * x2, y + h / 2 * y2, m1, m2)
    x4, y4 = rates(x + h * x3, y + h * y3, m1, m2)
    return x + h / 6 * (x1 + 2 * (x2 + x3) + x4), y + h / 6 * (y1 + 2 * (y2 + y3) + y4)


@compiled
def count_steps(scheme: int, x: float, y: float, m1: float, m2: float, h: float) -> int:
    steps = 0
    while steps < max(2e4, 1e5 / h):
        for _ in range(16):
            old_x, old_y = x, y
            x, y = step(scheme, x, y, m1, m2, h)
        steps += 16
        if not abs(x) + abs(y) < 1e12 or abs(x - old_x) + abs(y - old_y) < 1e-9 * h:
            break
    return steps


def sweep(steps: Any) -> None:
    for turn in numba.prange(SIDE * SIDE):
        cell = turn * 37 % (SIDE * SIDE)  # Each thread gets a fixed share, so mix the cells.
        m1 = 0.1 + 1.9 * (cell // SIDE) / (SIDE - 1)
        m2 = 0.3 + 0.4 * (cell % SIDE) / (SIDE - 1)
        for index in range(32):
            h = 0.05 * 1000 ** (index / 31)
            for scheme in range(3):
                for x, y in STARTS:
                    steps[cell, scheme] += count_steps(scheme, x, y, m1, m2, h)


if __name__ == "__main__":
    counts = np.zeros((SIDE * SIDE, 3), dtype=np.int64)
    compiled(sweep, parallel=True)(counts)
    print(json.dumps({"steps": counts.sum(axis=0).tolist()}))
