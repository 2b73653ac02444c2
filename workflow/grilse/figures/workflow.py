"""Diagrams of the model and of the workflow."""

from graphlib import TopologicalSorter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from grilse.figures.style import GREY, needs, panels, tint
from grilse.files import Tables

type Places = dict[str, tuple[float, float]]


def _diagram(
    ax: Axes,
    places: Places,
    arrows: list[tuple[str, str, str]],
    fills: dict[str, str],
    size: float = 8,
) -> None:
    frame = {"boxstyle": "round,pad=0.35", "ec": GREY, "lw": 0.8}
    centred: dict[str, Any] = {"ha": "center", "va": "center"}
    boxes = {
        name: ax.text(
            x, y, name, size=size, bbox=frame | {"fc": fills.get(name, "white")}, **centred
        )
        for name, (x, y) in places.items()
    }
    for start, end, text in arrows:
        # An arrow that skips a level bends, to pass beside the boxes there.
        bend = 0.3 if not text and places[start][1] - places[end][1] > 1.5 else 0
        ends = {
            "connectionstyle": f"arc3,rad={bend}",
            "patchA": boxes[start].get_bbox_patch(),
            "patchB": boxes[end].get_bbox_patch(),
        }
        ax.annotate(
            "",
            places[end],
            places[start],
            arrowprops={"arrowstyle": "-|>", "color": GREY, "lw": 0.7, **ends},
            zorder=4 if text else 2,
        )
        if text:
            x, y = np.mean([places[start], places[end]], axis=0)
            ax.text(
                x,
                y,
                text,
                **centred,
                size=7,
                style="italic",
                zorder=5,
                bbox={"fc": "white", "ec": "none", "pad": 1},
            )
    x, y = np.array(list(places.values())).T
    ax.set(xlim=(x.min() - 0.55, x.max() + 0.55), ylim=(y.min() - 0.4, y.max() + 0.4))
    ax.set_axis_off()


@needs()
def life_cycle(tables: Tables) -> Figure:
    figure, (ax,) = panels(height=4.1)
    places: Places = {
        "Eggs": (0, 4), "Parr": (1.4, 4), "Age-1 smolts": (2.8, 4.4), "Age-2 smolts": (2.8, 3.6),
        "Smolts,\nby sex": (4, 4), "Post-smolts": (4, 1.7),
        "Maturing": (2.9, 2.4), "1SW returns": (1.7, 2.4), "1SW spawners": (0.4, 2.4),
        "Waiting": (2.9, 1), "2SW returns": (1.7, 1), "2SW spawners": (-0.3, 1),
    }  # fmt: skip
    arrows = [
        ("Eggs", "Parr", "Beverton–Holt"),
        ("Parr", "Age-1 smolts", "q"), ("Parr", "Age-2 smolts", "1 − q"),
        ("Age-1 smolts", "Smolts,\nby sex", ""), ("Age-2 smolts", "Smolts,\nby sex", ""),
        ("Smolts,\nby sex", "Post-smolts", "survival, θ"),
        ("Post-smolts", "Maturing", "m"), ("Post-smolts", "Waiting", "1 − m"),
        ("Maturing", "1SW returns", "s₁"), ("Waiting", "2SW returns", "s₂"),
        ("1SW returns", "1SW spawners", "1 − h₁"), ("2SW returns", "2SW spawners", "1 − h₂"),
        ("1SW spawners", "Eggs", "f₁"), ("2SW spawners", "Eggs", "f₂"),
    ]  # fmt: skip
    fills = {
        "Smolts,\nby sex": tint("smolt"),
        "1SW returns": tint("1SW"),
        "2SW returns": tint("2SW"),
    }
    _diagram(ax, places, arrows, fills)
    return figure


@needs()
def cohorts(tables: Tables) -> Figure:
    figure, (ax,) = panels(height=1.9)
    older, younger, smolts = (
        "Spawners\nof year s − 3",
        "Spawners\nof year s − 2",
        "Smolts\nof year s",
    )
    young, old = "1SW returns\nin s + 1", "2SW returns\nin s + 2"
    places: Places = {
        older: (0, 0),
        younger: (0.7, 1),
        smolts: (2.5, 0.5),
        young: (3.8, 1),
        old: (4.6, 0),
    }
    arrows = [
        (older, smolts, "age 2"),
        (younger, smolts, "age 1"),
        (smolts, young, ""),
        (smolts, old, ""),
    ]
    _diagram(ax, places, arrows, {smolts: tint("smolt"), young: tint("1SW"), old: tint("2SW")})
    return figure


@needs("rule_graph")
def rule_graph(tables: Tables) -> Figure:
    """Each rule one level below its last input. Arrows that a longer path implies are left out."""
    feeds = tables["rule_graph"].groupby("after")["before"].agg(set).to_dict()
    level: dict[str, int] = {}
    upstream: dict[str, set[str]] = {}
    arrows = []
    for rule in TopologicalSorter(feeds).static_order():
        before = feeds.get(rule, set())
        implied = set().union(*(upstream[each] for each in before))
        level[rule], upstream[rule] = (
            1 + max((level[each] for each in before), default=-1),
            implied | before,
        )
        arrows += [(each, rule, "") for each in sorted(before - implied)]
    for rule in set(level) - set(feeds):  # One without inputs sits just above its first user.
        level[rule] = min(level[after] for after in feeds if rule in feeds[after]) - 1
    places: Places = {}
    for depth in range(max(level.values()) + 1):
        rules = sorted(rule for rule in level if level[rule] == depth)
        # Alternate levels are offset, so that long arrows pass between the boxes.
        places |= {
            rule: (i - len(rules) / 2 + 0.35 * (depth % 2), -depth) for i, rule in enumerate(rules)
        }
    figure, (ax,) = panels(height=0.42 * (max(level.values()) + 1))
    _diagram(ax, places, arrows, {}, size=7.5)
    return figure
