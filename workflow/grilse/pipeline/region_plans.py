"""A plan for each river of a list. What is wrong with one river refuses no other."""

import os
import traceback
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from grilse.config.layers import Listed
from grilse.config.top_level import Config
from grilse.errors import GrilseError
from grilse.inputs.region import Member, Region, folder_of
from grilse.pipeline.plan import Plan, known_survey, raw_folder, with_true_limit
from grilse.pipeline.previous import earlier_results
from grilse.pipeline.survey import Survey, keep, kept, new_survey, stamp_of
from grilse.reading.opening import SharedFolders
from grilse.tables.schemas import RIVERS

_RIVERS_A_PROCESS = 20  # Fewer would not repay its start.
_MOST_PROCESSES = 4  # This may be a cluster's login node.

type _ToSurvey = tuple[Config, Path, Listed | None]  # With its results


def _survey(config: Config, results: Path, listed: Listed | None, shared: SharedFolders) -> Survey:
    try:
        return new_survey(raw_folder(config, results), config, results, listed, shared)
    except GrilseError as error:
        return Survey(errors=[str(error)])
    except Exception:
        traceback.print_exc()
        return Survey(errors=["An error in grilse itself kept its tables from being read."])


def _surveys(rivers: list[_ToSurvey], shared: SharedFolders | None = None) -> dict[Path, Survey]:
    shared = shared or SharedFolders()
    return {results: _survey(config, results, listed, shared) for config, results, listed in rivers}


def _surveys_in_parallel(rivers: list[_ToSurvey], shared: SharedFolders) -> dict[Path, Survey]:
    count = min(len(rivers) // _RIVERS_A_PROCESS, os.cpu_count() or 1, _MOST_PROCESSES)
    if count < 2:
        return _surveys(rivers, shared)
    with ProcessPoolExecutor(count - 1, get_context("spawn")) as pool:
        others = pool.map(_surveys, [rivers[first::count] for first in range(1, count)])
        first_part = _surveys(rivers[::count], shared)
        return first_part | {results: survey for part in others for results, survey in part.items()}


def _rivers_in_tables(region: Region, results: Path, shared: SharedFolders) -> list[list[str]]:
    file, stamp = results / "rivers.json", stamp_of(region.raw, region.config, __name__)
    if (names := kept(file, stamp)) is None:
        keep(names := region.rivers_in_tables(shared), file, stamp)
    return names


def _listed(member: Member, plan: Plan | None, refusal: str) -> dict[str, Any]:
    entry = member.entry
    return {
        "river": entry.name,
        "folder": member.folder,
        "region": entry.region,
        "latitude": entry.latitude,
        "longitude": entry.longitude,
        "simulated": bool(plan and plan.is_simulated),
        "is_new": bool(plan and plan.config.previous and not plan.previous),
        "warnings": plan.survey.warnings if plan else [],
        "refusal": refusal,
    }


def region_plans(region: Region) -> tuple[dict[str | None, Plan], list[dict[str, Any]], list[str]]:
    """The plans by folder, the whole list of rivers, and its warnings."""
    top, shared = Path("results", region.config.name), SharedFolders()
    raw_folder(region.config, top)
    members, warnings = region.matched(_rivers_in_tables(region, top, shared))
    refusals = {member.folder: member.refusal for member in members}
    names = {member.folder: member.entry.name for member in members}
    accepted, surveys = [], {}
    for member in members:
        if member.config:
            config, results = with_true_limit(member.config), top / RIVERS / member.folder
            try:
                if survey := known_survey(config, results, member.listed):
                    surveys[results] = survey
                accepted.append((config, results, member.listed))
            except GrilseError as error:
                refusals[member.folder] = str(error)
    surveys |= _surveys_in_parallel([pair for pair in accepted if pair[1] not in surveys], shared)

    plans: dict[str | None, Plan] = {}
    for config, results, listed in accepted:
        try:
            if surveys[results].errors:
                raise GrilseError("\n".join(surveys[results].errors))
            is_its_own = config.previous != region.config.previous
            previous = earlier_results(config, results, names[results.name], is_its_own)
            plans[results.name] = Plan(config, results, surveys[results], listed, previous)
        except GrilseError as error:
            refusals[results.name] = str(error)
    return plans, [_listed(m, plans.get(m.folder), refusals[m.folder]) for m in members], warnings


def left_over(region: Region, rivers: list[dict[str, Any]]) -> list[str]:
    """A message for each folder of results that an earlier run made, and that is now not used."""
    listed = {folder_of(entry.name) for entry in region.listing.entries}
    refused = {river["folder"] for river in rivers if river["refusal"]}
    messages = []
    for folder in sorted(Path("results", region.config.name, RIVERS).glob("*/")):
        if folder.name not in listed:
            why = f"{region.listing.label} no longer lists that river. You may delete the folder."
        elif folder.name in refused:
            why = "That river is now refused, so do not take its page for a current one."
        else:
            continue
        messages.append(f"{folder} is left over from an earlier run, and is not used. {why}")
    return messages
