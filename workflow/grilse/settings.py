"""Checking a config before any job starts, with messages that say what to change."""

import difflib
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from grilse.config.base import Section, merged
from grilse.config.fits import ASSESSMENT, THRESHOLD
from grilse.config.model import Config
from grilse.config.stages import UNCHANGED
from grilse.errors import GrilseError
from grilse.inputs.schemas import SCHEMAS
from grilse.lifecycle.variants import BUILT_IN, OWN, variant_named, variant_names

OTHER_FITS = ("traps", "juveniles", "juveniles_homogeneous")


def _suggestion(word: str, known: Iterable[str]) -> str:
    known = sorted(known)
    close = difflib.get_close_matches(word, known, 1)
    return f"Did you mean `{close[0]}`?" if close else f"The choices are: {', '.join(known)}."


def _keys_at(place: tuple[Any, ...]) -> set[str]:
    section: Any = Config.defaults()
    for name in place:
        section = section.get(name) if isinstance(section, dict) else None
    if isinstance(section, dict):
        return set(section)
    return {name for model in Section.__subclasses__() for name in model.model_fields}


def _explained(error: ValidationError, prefix: str = "") -> Iterator[str]:
    for found in error.errors():
        place = found["loc"]
        key = prefix + ".".join(map(str, place))
        if found["type"] == "extra_forbidden":
            yield f"{key}: no such key. {_suggestion(str(place[-1]), _keys_at(place[:-1]))}"
        elif found["type"] == "missing":
            yield f"{key}: it is required."
        else:
            yield f"{key}: {found['msg'].removeprefix('Value error, ')} (it is {found['input']!r})."


def _fit_problems(config: Config, variants: Path) -> Iterator[str]:
    fits = config.active_fits
    if "baseline" not in fits or fits["baseline"].variant != "baseline":
        yield "fits.baseline: the other fits are measured against it, so keep it and its variant."
    if ASSESSMENT in fits and not fits[ASSESSMENT].all_years:
        yield f"fits.{ASSESSMENT}.all_years: the advice needs every year, so keep it true."
    if THRESHOLD in fits and not (
        fits[THRESHOLD].all_years and fits[THRESHOLD].variant == THRESHOLD
    ):
        yield (
            f"fits.{THRESHOLD}: this name is kept for the threshold model of every year. Leave "
            "its `variant` and `all_years` alone, and give a fit of your own another name."
        )
    for name, fit in fits.items():
        if not re.fullmatch(r"\w+", name, re.ASCII) or name in OTHER_FITS:
            yield f"fits.{name}: use letters, digits and _ only, and none of {OTHER_FITS}."
        if fit.sensitivity_of and fit.sensitivity_of not in config.fits:
            yield f"fits.{name}.sensitivity_of: unknown. {_suggestion(fit.sensitivity_of, fits)}"
        if fit.variant not in (known := variant_names(variants)):
            yield f"fits.{name}.variant: no such variant. {_suggestion(fit.variant, known)}"
            continue
        if fit.variant in BUILT_IN and (own := variants / f"{fit.variant}.py").exists():
            yield f"fits.{name}.variant: {own} has the name of a built-in variant. Rename it."
        try:
            priors = config.fit_settings(name).priors
        except ValidationError as error:
            yield from _explained(error, f"fits.{name}.")
            continue
        for prior in set(variant_named(fit.variant, variants).coefficients.values()):
            if prior not in priors.other and prior not in type(priors).model_fields:
                yield f"priors.other.{prior}: the variant `{fit.variant}` needs this prior. Add it."


def _other_problems(config: Config) -> Iterator[str]:
    for name in (config.scenarios.fit, *config.scenarios.compare):
        if name not in config.fits:
            yield f"scenarios: there is no fit `{name}`. {_suggestion(name, config.active_fits)}"
    for name in {"fitted", "no_fishing"} & set(config.scenarios.exploitation):
        yield f"scenarios.exploitation.{name}: this name is taken. Choose another."
    if UNCHANGED in config.evolution.environments:
        yield f"evolution.environments.{UNCHANGED}: this name is taken. Choose another."
    for table, mapping in config.reading.columns.items():
        if table not in SCHEMAS:
            yield f"reading.columns.{table}: no such table. {_suggestion(table, SCHEMAS)}"
            continue
        columns = [column.name for column in SCHEMAS[table].columns]
        for column in set(mapping) - set(columns):
            yield f"reading.columns.{table}.{column}: unknown. {_suggestion(column, columns)}"
    for key in ("raw", "mirror"):
        if re.search(r"[{}]", getattr(config, key) or ""):
            yield f"{key}: Snakemake reads braces in a path as wildcards. Rename the folder."


def checked_config(given: dict[str, Any], variants: Path = OWN) -> Config:
    try:
        config = Config.model_validate(given)
        problems = [*_fit_problems(config, variants), *_other_problems(config)]
    except ValidationError as error:
        problems = list(_explained(error))
    if problems:
        raise GrilseError(
            "\n  ".join(["The config has problems (see config/README.md):", *problems])
        )
    return config


def read_config(*files: Path) -> Config:
    """The files, each laid over those before it."""
    given: dict[str, Any] = {}
    for file in files:
        try:
            content = yaml.safe_load(file.read_bytes()) or {}
        except (OSError, yaml.YAMLError) as error:
            raise GrilseError(f"{file} cannot be read as a config: {error}") from None
        if not isinstance(content, dict):
            raise GrilseError(f"{file} must hold `key: value` lines. See config/README.md.")
        given = merged(given, content)
    return checked_config(given)
