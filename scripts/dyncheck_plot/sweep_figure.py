"""The figure of a sweep: maps of behaviour and verdict, for each scheme, the reference
and theory.

Request: "kind" (both, behaviour or verdict), "x", "y", "set" and "schemes", all optional.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .cells import NO_ATTRACTOR, Cells, read_cells
from .errors import InputError
from .labels import NO_PREDICTION, Swatch
from .legend import Image, Legend, behaviour_regions, commonest_equilibria, verdict_regions
from .result import Axis, Result, open_result
from .style import DOTS_PER_INCH, literal
from .theory import Borders, read_borders, read_theory
from .ticks import Ruler, make_ruler
from .view import Choices, View, choose_view

# Lengths are in inches. The widest figure fills a page of two columns at about its natural size.
_PANELS_WIDTH = 6.0
_LARGEST_PANEL = 2.8
_MOST_COLUMNS = 4
_GAP = 0.14
_STRIP_HEIGHT = 0.28
_LEGEND_WIDTH = 1.45


@dataclass
class Block:
    """The maps that share a legend."""

    title: str
    legend: Legend = field(default_factory=Legend)
    maps: list[tuple[str, Image]] = field(default_factory=list)


class Page:
    """Places panels by inches from the top left. Saving crops the figure to what was drawn."""

    def __init__(self) -> None:
        self.figure = Figure(figsize=(1, 1))
        self.depth = 0.0  # Of the lowest label so far.

    def add(self, left: float, top: float, width: float, height: float) -> Axes:
        return self.figure.add_axes((left, -top - height, width, height))

    def extend_to(self, panels: Sequence[Axes]) -> None:
        renderer = FigureCanvasAgg(self.figure).get_renderer()
        for panel in panels:
            self.depth = max(self.depth, -panel.get_tightbbox(renderer).y0 / self.figure.dpi)


def _blocks(result: Result, kind: str, schemes: Sequence[tuple[str, Cells]],
            beside: Sequence[tuple[str, Cells]]) -> list[Block]:
    shown = beside if kind == "verdict" else [*schemes, *beside]
    coloured = commonest_equilibria([cells for _, cells in shown]) if shown else []

    behaviour, verdict = Block("Behaviour"), Block("Verdict")
    for name, cells in schemes:
        verdict.maps.append((name, verdict.legend.paint(verdict_regions(cells))))
    for name, cells in shown:
        regions = behaviour_regions(result, cells, coloured)
        if kind == "verdict":
            regions = [(Swatch(f"ODE: {s.name}", s.colour), where) for s, where in regions]
        if cells.is_prediction:
            silent = cells.attractor == NO_ATTRACTOR
            regions = [*((s, where & ~silent) for s, where in regions), (NO_PREDICTION, silent)]
        block = verdict if kind == "verdict" else behaviour
        block.maps.append((name, block.legend.paint(regions)))
    return {"behaviour": [behaviour], "verdict": [verdict], "both": [behaviour, verdict]}[kind]


def _fill(panel: Axes, image: Image, x_edges: Any, y_edges: Any) -> None:
    mesh = panel.pcolormesh(x_edges, y_edges, np.zeros(image.shape[:2]), rasterized=True)
    mesh.set_array(None)
    mesh.set_facecolor(image.reshape(-1, 4))


def _draw_planes(page: Page, block: Block, x: Ruler, y: Ruler, columns: int,
                 borders: Borders | None) -> None:
    side = _panel_side(columns)
    for first in range(0, len(block.maps), columns):
        top = page.depth + 0.3
        panels = []
        for column, (name, image) in enumerate(block.maps[first:first + columns]):
            panel = page.add(column * (side + _GAP), top, side, side)
            _fill(panel, image, x.edges, y.edges)
            if borders:
                borders.draw(panel)
            x.mark(panel, "x", side)
            y.mark(panel, "y", side)
            panel.set_title(literal(name, round(13 * side)), pad=4)
            panel.set_xlabel(literal(x.title, round(13 * side)), labelpad=2)
            if column == 0:
                panel.set_ylabel(literal(y.title, round(13 * side)))
            else:
                panel.tick_params("y", labelleft=False)
                panel.yaxis.get_offset_text().set_visible(False)
            panels.append(panel)
        if first == 0:
            panels.append(_draw_legend(page, block, len(panels) * (side + _GAP), top))
        page.extend_to(panels if first + columns >= len(block.maps) else panels[:columns])


def _draw_strips(page: Page, block: Block, x: Ruler | None) -> None:
    """With one axis or none, the schemes are the rows of a single panel."""
    count, top = len(block.maps), page.depth + 0.2
    width = _PANELS_WIDTH - 1 if x else 1.0
    panel = page.add(0, top, width, count * _STRIP_HEIGHT)
    image = np.concatenate([image for _, image in block.maps])
    _fill(panel, image, x.edges if x else [0, 1], np.arange(count + 1) - 0.5)
    for row in range(1, count):
        panel.axhline(row - 0.5, color="white", linewidth=1.5)
    panel.set_yticks(range(count), [literal(name, 24) for name, _ in block.maps])
    panel.set_ylim(count - 0.5, -0.5)
    if x:
        x.mark(panel, "x", width / 1.5)
        panel.set_xlabel(literal(x.title), labelpad=2)
    else:
        panel.set_xticks([])
    page.extend_to([panel, _draw_legend(page, block, width + _GAP, top)])


def _draw_legend(page: Page, block: Block, left: float, top: float) -> Axes:
    space = page.add(left, top, 0.1, 0.1)
    block.legend.draw(space, block.title)
    return space


def _panel_side(columns: int) -> float:
    return min(_LARGEST_PANEL, (_PANELS_WIDTH + _GAP) / columns - _GAP)


def _column_count(panels: int) -> int:
    return math.ceil(panels / math.ceil(panels / _MOST_COLUMNS))


def _axis_title(result: Result, view: View, axis: Axis) -> str:
    if axis is result.step:
        return "step size h"
    if axis in view.starts and not axis.labels:
        return f"initial {axis.name.removeprefix('start_')}"
    return axis.name.removeprefix("parameter_")


def _caption(result: Result, view: View, rulers: Sequence[Ruler], remarks: Sequence[str]) -> str:
    notes = [*view.notes, *remarks]
    notes += [f"the {ruler.axis.size} values of {ruler.axis.name} are pooled into "
              f"{len(ruler.firsts)} cells, each showing its worst"
              for ruler in rulers if ruler.is_pooled]
    if not result.complete:
        notes.append("the sweep is incomplete")
    return "; ".join(notes)


def _compose(result: Result, view: View, kind: str) -> Figure:
    has_reference = not result.is_map and "reference_behaviour" in result.file
    has_theory = has_reference and bool(result.claims)
    columns = _column_count(len(view.schemes) + has_reference + has_theory)
    inches = _panel_side(columns) if len(view.drawn) == 2 else _PANELS_WIDTH - 1
    rulers = [make_ruler(axis, _axis_title(result, view, axis), int(inches * DOTS_PER_INCH) - 4)
              for axis in view.drawn]
    schemes = [(result.schemes[i], read_cells(result, view, rulers, i)) for i in view.schemes]
    beside = [("reference (ODE)", read_cells(result, view, rulers, None))] if has_reference else []
    borders, remarks = None, []
    if has_theory:
        beside.append(("theory", read_theory(result, view, rulers)))
        remarks.append("theory is what the claims name, and elsewhere the only stable equilibrium")
        borders = read_borders(result, view, rulers)
    if borders:
        remarks.append("lines mark the borders of " + ", ".join(f"'{c}'" for c in borders.margins))

    page = Page()
    for block in _blocks(result, kind, schemes, beside):
        if len(rulers) == 2:
            _draw_planes(page, block, rulers[0], rulers[1], columns, borders)
        else:
            _draw_strips(page, block, rulers[0] if rulers else None)

    width = max(4, _LEGEND_WIDTH + max(panel.get_position().x1 for panel in page.figure.axes))
    page.figure.text(0, -0.02, literal(result.title, round(11 * width), lines=3), va="bottom",
                     size=10)
    page.figure.text(0, -page.depth - 0.1, literal(_caption(result, view, rulers, remarks),
                     round(17 * width), lines=12), va="top", size=7.5, color="0.25")
    return page.figure


def draw(request: Mapping[str, Any], inputs: Sequence[Path]) -> Figure:
    choices = Choices(request.get("x"), request.get("y"), request.get("set", ()),
                      request.get("schemes", ()))
    kind = request.get("kind")
    if kind not in (None, "behaviour", "verdict", "both"):
        raise InputError("--kind", f"expected behaviour, verdict or both, not '{kind}'")
    with open_result(inputs[0]) as result:
        # A map has no reference, and so no verdicts to speak of.
        kind = kind or ("behaviour" if result.is_map else "both")
        return _compose(result, choose_view(result, choices), kind)
