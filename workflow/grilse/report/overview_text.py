"""The rivers of a region, as the overview's template sees them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from grilse.config.top_level import Config
from grilse.figures.overview_figures import can_draw
from grilse.region import shared_trends
from grilse.report import markdown
from grilse.report.markdown import Markdown
from grilse.report.render import render
from grilse.report.templates import filled_in, template_environment
from grilse.report.wording import listed
from grilse.tables.files import Tables

SURE = 0.75  # A limit is called met, or not met, with this chance.
_MOST_NAMED = 8  # Rivers in one sentence
_WARNINGS = {
    "unconverged": "fit not converged",
    "missing_count": "last year incomplete",
    "low_survival": "low survival at sea",
    "not_replacing": "may not replace itself",
    "high_survival": "smolts missed?",
    "high_recruitment": "stocked?",
    "misfit": "odd count",
    "count_overruled": "fit overrules the latest count",
}


def _warnings(facts: Mapping[str, Any], kinds: list[str], is_simulated: bool) -> Iterator[str]:
    """Those of the river's page of advice, in a few words each."""
    last = facts["next_year"] - 1
    if is_simulated:
        yield "simulated"
    if is_old := facts["last_observed_year"] < last:
        yield f"no data since {facts['last_observed_year']}"
    if facts["run_assumed"]:
        yield "run size assumed"
    if facts["limit_from"] == "estimate":
        yield "limit estimated"
    if facts["ages_from"] == "guess":
        yield "smolt ages guessed"
    yield from (_WARNINGS[kind] for kind in kinds if not (kind == "missing_count" and is_old))


def _limit(chance: float) -> str:
    if pd.isna(chance):
        return "No limit"
    return "Met" if chance >= SURE else "Not met" if chance <= 1 - SURE else "Unsure"


def _advice(facts: Mapping[str, Any], advice: Mapping[str, Any]) -> dict[str, Any]:
    """As on the river's page."""
    if facts["limit_from"] == "nowhere":
        return {}
    is_none = advice["exploitation"] == 0 or advice["catch"] < 0.5
    return {
        "rate": 0 if is_none else advice["exploitation"],
        "quota": 0 if is_none else advice["quota"],
    }


@dataclass(frozen=True)
class Overview:
    config: Config
    tables: Tables
    warnings: list[str]  # Of the list of rivers
    of_data: dict[str, list[str]]  # The check's warnings, by river

    def rows(self, table: str, **equal: Any) -> pd.DataFrame:
        selected = self.tables.get(table, pd.DataFrame(columns=["river", *equal]))
        for column, value in equal.items():
            selected = selected[selected[column] == value]
        return selected

    def _standing(self, river: Any, is_mixed: bool) -> dict[str, Any]:
        name = markdown.escaped(river.river)
        if river.state in ("refused", "failed"):
            return {"link": name, "limit": river.state.capitalize(), "notes": "see below"}
        facts, advice, history = (
            self.rows(table, river=river.river).iloc[0]
            for table in ("assessment", "advice", "summary")
        )
        eggs = self.rows("status", river=river.river, quantity="eggs").iloc[-1]
        kinds = self.rows("warnings", river=river.river).get("warning", [])
        notes = _warnings({**facts, **history}, list(kinds), is_mixed and river.simulated)
        row = {
            "link": f"[{name}](../rivers/{river.folder}/advice/advice.html)",
            "notes": "; ".join(notes),
            "year": eggs["year"],
        }
        if river.state == "unconverged":
            return row | {"limit": "Not known"}
        limit, chance = _limit(eggs["probability_limit_met"]), eggs["probability_limit_met"]
        if not eggs["has_data"] and limit != "No limit":  # Its eggs are only projected.
            limit, chance = "Unsure", None
        return row | {
            "limit": limit,
            "chance": chance,
            "forecast": markdown.estimate(advice, "rounded", "returns"),
            "is_estimated": facts["limit_from"] == "estimate",
            "required": facts["probability"],
            **_advice(facts, advice),
        }

    @cached_property
    def standing(self) -> pd.DataFrame:
        """A row for each river, with the regions in the order of the list."""
        rivers = pd.concat(
            of_region for _, of_region in self.tables["rivers"].groupby("region", sort=False)
        )
        rows = [self._standing(river, self.simulated == "some") for river in rivers.itertuples()]
        columns = ["link", "limit", "year", "chance", "forecast", "rate", "quota", "notes"]
        standings = pd.DataFrame(rows, rivers.index, [*columns, "is_estimated", "required"])
        return rivers.join(standings).reset_index(drop=True)

    @property
    def assessed(self) -> pd.DataFrame:
        return self.standing[self.standing["state"] == "assessed"]

    @property
    def simulated(self) -> str:
        """`all`, `some` or `none` of the rivers that have results."""
        is_simulated = self.tables["rivers"].query("state in ('assessed', 'unconverged')")[
            "simulated"
        ]
        return "none" if not is_simulated.any() else "all" if is_simulated.all() else "some"

    @property
    def counts(self) -> dict[str, Any]:
        rivers, years = self.assessed, self.standing["year"].dropna().unique()
        required = rivers["required"].unique()
        return {
            "listed": len(self.standing),
            "assessed": len(rivers),
            **{
                kind: (rivers["limit"] == kind).sum()
                for kind in ("Met", "Unsure", "Not met", "No limit")
            },
            **{
                s: (self.standing["state"] == s).sum() for s in ("unconverged", "refused", "failed")
            },
            "open": (rivers["rate"] > 0).sum(),
            "closed": (rivers["rate"] == 0).sum(),
            "estimated": rivers["is_estimated"].sum(),
            "assumed": rivers["notes"].str.contains("run size assumed").sum(),
            "year": int(years[0]) if len(years) == 1 else None,
            "required": required[0] if len(required) == 1 else None,
            "regions": self.standing["region"].nunique(),
            "unplaced": self.standing[["latitude", "longitude"]].isna().any(axis=1).sum(),
            "by_folder": not all(map(can_draw, self.standing["river"])),
        }

    @property
    def not_assessed(self) -> list[dict[str, Any]]:
        return self.standing[self.standing["state"] != "assessed"].to_dict("records")

    @property
    def data_warnings(self) -> dict[str, list[str]]:
        """Each warning once, with the rivers that it concerns."""
        by_warning: dict[str, list[str]] = {}
        for river, warnings in self.of_data.items():
            for warning in warnings:
                by_warning.setdefault(warning, []).append(river)
        return by_warning

    @property
    def fecundity_change(self) -> tuple[pd.DataFrame, dict[str, str]]:
        """A row for each river and one for their mean, and the table's headings."""
        rows: dict[str | None, dict[str, str]] = {}
        columns = {"River": "river text", "Years": "years text"}
        for row in self.rows("fecundity_change").to_dict("records"):
            is_mean, stage = pd.isna(row["river"]), row["stage"]
            of_river = rows.setdefault(None if is_mean else row["river"], {"river": "Mean"})
            of_river[stage] = markdown.estimate(row, "percent")
            if not is_mean:
                years = f"{row['first_year']:.0f}–{row['last_year']:.0f}"
                of_river |= {"river": row["river"], "years": years}
            columns[
                "All females" if stage == "adult" else stage.capitalize().replace("sw", "SW")
            ] = f"{stage} figure"
        return pd.DataFrame(rows.values()), columns

    def trends(self, quantity: str) -> list[dict[str, Any]]:
        """Each region's verdict, with its rivers by what is said of them."""
        descriptions = []
        for verdict in self.rows("trend_verdicts", quantity=quantity).to_dict("records"):
            rivers = self.rows("synchrony", quantity=quantity, region=verdict["region"])
            facts = self.rows("assessment").set_index("river").loc[rivers["river"]]
            groups = {
                "following": rivers["follows"] == "yes",
                "apart": rivers["follows"] == "no",
                "falling": rivers["own_change_verdict"] == "lower",
            }
            named = {
                name: list(rivers.loc[is_member, "river"]) for name, is_member in groups.items()
            }
            descriptions.append(verdict | named | {"uses_catches": facts["uses_catches"].any()})
        return descriptions

    def synchrony(self, quantity: str) -> pd.DataFrame:
        rows = self.rows("synchrony", quantity=quantity)
        verdicts = self.rows("trend_verdicts", quantity=quantity).set_index("region")["verdict"]
        rows = rows[rows["region"].map(verdicts) != "unconverged"]
        is_shared = rows["region"].map(verdicts) == "shared"
        explained = [markdown.estimate(row, "percent") for row in rows.to_dict("records")]
        words = {
            "lower": "falling",
            "higher": "rising",
            "similar": "no large change",
            "unsure": "unsure",
        }
        return rows.assign(
            follows=rows["follows"].replace("open", "unsure").where(is_shared),
            explained=pd.Series(explained, rows.index, object).where(is_shared),
            own_change=rows["own_change_median"],
            own=rows["own_change_verdict"].map(words),
        )


def _named(rivers: list[str]) -> str:
    if len(rivers) <= _MOST_NAMED:
        return listed(rivers)
    return listed([*rivers[: _MOST_NAMED - 1], f"{len(rivers) - _MOST_NAMED + 1} more"])


def write_overview_documents(
    overview: Overview, drawn: dict[str, list[Path]], templates: Path, folder: Path
) -> None:
    shown: dict[str, Path] = {}
    label = {"all": " Simulated data.", "some": " Partly simulated data.", "none": ""}

    def figures(name: str, caption: str, alt: str) -> Markdown:
        files, parts = drawn.get(name, []), []
        for number, file in enumerate(files, 1):
            shown[key := f"overview/{file.stem}"] = file
            words = (
                caption if number == 1 else f"As the figure before: part {number} of {len(files)}."
            )
            parts.append(markdown.figure(key, words, alt))
        return Markdown("".join(parts))

    def table(rows: pd.DataFrame, name: str, caption: str, columns: dict[str, str]) -> Markdown:
        wanted = {heading: recipe for heading, recipe in columns.items() if recipe}
        return markdown.table(rows, name, caption + label[overview.simulated], wanted)

    environment = template_environment(templates)
    environment.filters["named"] = _named
    environment.globals |= {
        "o": overview,
        "config": overview.config,
        "sure": SURE,
        "rules": shared_trends,
        "drawn": drawn,
        "figures": figures,
        "table": table,
    }
    render(
        lambda engine: (filled_in(environment, "overview"), shown),
        overview.config.engine,
        templates,
        folder / "overview.qmd",
    )
