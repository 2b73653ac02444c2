"""Diagrams of the model and of the workflow."""

from graphlib import TopologicalSorter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from grilse.biology import REPEAT, YEARS_SINCE_SMOLT, egg_year
from grilse.figures.style import GREY, needs, panels, tint
from grilse.prepare.series import Series
from grilse.tables.files import Tables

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
            x,
            y,
            name.replace("_", "_\n", int(len(name) > 14)),
            size=size,
            bbox=frame | {"fc": fills.get(name, "white")},
            **centred,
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


@needs("series")
def life_cycle(tables: Tables) -> Figure:
    figure, (ax,) = panels(height=4.1)
    series = Series.of_table(tables["series"])
    ages, adults = series.calendar.smolt_ages, series.calendar.adults
    by_age = f"Smolts of\nage{'s' if len(ages) > 1 else ''} {', '.join(map(str, ages))}"
    older, indices = ("2SW and 3SW\n", "₂,₃") if "3SW" in adults else ("2SW ", "₂")
    returns, spawners = f"{older}returns", f"{older}spawners"
    places: Places = {
        "Eggs": (0, 4), "Parr": (1.4, 4), by_age: (2.7, 4),
        "Smolts,\nby sex": (4, 4), "Post-smolts": (4, 1.7),
        "Maturing": (2.9, 2.4), "1SW returns": (1.7, 2.4), "1SW spawners": (0.4, 2.4),
        "Waiting": (2.9, 1), returns: (1.7, 1), spawners: (-0.3, 1),
    }  # fmt: skip
    arrows = [
        ("Eggs", "Parr", "Beverton–Holt"), ("Parr", by_age, "q"), (by_age, "Smolts,\nby sex", ""),
        ("Smolts,\nby sex", "Post-smolts", "survival, θ"),
        ("Post-smolts", "Maturing", "m"), ("Post-smolts", "Waiting", "1 − m"),
        ("Maturing", "1SW returns", "s₁"), ("Waiting", returns, f"s{indices}"),
        ("1SW returns", "1SW spawners", "1 − h₁"), (returns, spawners, f"1 − h{indices}"),
        ("1SW spawners", "Eggs", "f₁"), (spawners, "Eggs", f"f{indices}"),
    ]  # fmt: skip
    fills = {"1SW returns": tint("1SW"), returns: tint("2SW")}
    fills |= {"Smolts,\nby sex": tint("smolt")} if series.counts_smolts else {}
    if REPEAT in adults:
        again = "Repeat\nspawners"
        places[again], fills[again] = (-1.2, 3.7), tint(REPEAT)
        arrows += [("1SW spawners", again, "κ"), (spawners, again, "κ"), (again, "Eggs", "f")]
    _diagram(ax, places, arrows, fills)
    return figure


@needs("series")
def cohorts(tables: Tables) -> Figure:
    calendar, smolts = Series.of_table(tables["series"]).calendar, "Smolts\nof year s"
    parents = {
        f"Spawners of year s − {-egg_year(0, age)}": f"age {age}" for age in calendar.smolt_ages
    }
    returns = {f"{age} returns in s + {YEARS_SINCE_SMOLT[age]}": age for age in calendar.sea_ages}
    figure, (ax,) = panels(height=0.7 + 0.45 * max(len(parents), len(returns)))
    places: Places = {smolts: (2.3, 0)}
    for x, boxes in ((0.2, parents), (4, returns)):
        places |= {name: (x, 0.7 * ((len(boxes) - 1) / 2 - i)) for i, name in enumerate(boxes)}
    arrows = [(name, smolts, age) for name, age in parents.items()]
    arrows += [(smolts, name, "") for name in returns]
    fills = {name: tint(age) for name, age in returns.items()}
    _diagram(ax, places, arrows, fills | {smolts: tint("smolt")})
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
        implied = set().union(*(upstream[earlier] for earlier in before))
        level[rule], upstream[rule] = (
            1 + max((level[earlier] for earlier in before), default=-1),
            implied | before,
        )
        arrows += [(earlier, rule, "") for earlier in sorted(before - implied)]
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
