"""Checking a config before any job starts, with messages that say what to change."""

import codecs
import re
from collections.abc import Iterator, Mapping
from functools import reduce
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from grilse.config.base import merged
from grilse.config.fits import ASSESSMENT, THRESHOLD
from grilse.config.plain_errors import explained, suggestion
from grilse.config.stages import UNCHANGED, Reading
from grilse.config.top_level import Config
from grilse.errors import GrilseError
from grilse.lifecycle.variants import BUILT_IN, OWN, variant_named, variant_names
from grilse.tables.schemas import FILES, RIVER_COLUMNS, RIVERS, SCHEMAS

_NOT_TABLES = {("files", RIVERS), ("columns", RIVERS), ("ignore", RIVERS), ("ignore", FILES)}
OTHER_FITS = ("traps", "juveniles", "juveniles_homogeneous")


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
            yield f"fits.{name}.sensitivity_of: unknown. {suggestion(fit.sensitivity_of, fits)}"
        if fit.variant not in (known := variant_names(variants)):
            yield f"fits.{name}.variant: no such variant. {suggestion(fit.variant, known)}"
            continue
        if fit.variant in BUILT_IN and (file := variants / f"{fit.variant}.py").exists():
            yield f"fits.{name}.variant: {file} has the name of a built-in variant. Rename it."
        try:
            priors = config.fit_settings(name).priors
        except ValidationError as error:
            yield from explained(error, f"fits.{name}.")
            continue
        for prior in set(variant_named(fit.variant, variants).coefficients.values()):
            if prior not in priors.other and prior not in type(priors).model_fields:
                yield f"priors.other.{prior}: the variant `{fit.variant}` needs this prior. Add it."


def _other_problems(config: Config) -> Iterator[str]:
    for name in (config.scenarios.fit, *config.scenarios.compare):
        if name not in config.fits:
            yield f"scenarios: there is no fit `{name}`. {suggestion(name, config.active_fits)}"
    for name in {"fitted", "no_fishing"} & set(config.scenarios.exploitation):
        yield f"scenarios.exploitation.{name}: this name is taken. Choose another."
    if UNCHANGED in config.evolution.environments:
        yield f"evolution.environments.{UNCHANGED}: this name is taken. Choose another."
    for name in config.harvest_rules:
        if not name.strip():
            yield "harvest_rules: a rule has no name. Give it one."
    for key in ("raw", "mirror"):
        if re.search(r"[{}]", getattr(config, key) or ""):
            yield f"{key}: Snakemake reads braces in a path as wildcards. Rename the folder."


def _reading_problems(reading: Reading) -> Iterator[str]:
    for key in (
        "files",
        "sheets",
        "columns",
        "values",
        "constants",
        "units",
        "fill_down",
        "where",
        "ignore",
    ):
        given = getattr(reading, key)
        for table in given:
            if table not in SCHEMAS and (key, table) not in _NOT_TABLES:
                yield f"reading.{key}.{table}: no such table. {suggestion(table, SCHEMAS)}"
            elif table in SCHEMAS and key in ("columns", "values", "constants", "units"):
                yield from _column_problems(key, table, given[table])
    try:
        codecs.lookup(reading.encoding or "utf-8")
    except LookupError:
        yield f"reading.encoding: {reading.encoding!r} is unknown. Give one such as cp1251."


def _column_problems(key: str, table: str, given: dict[str, Any]) -> Iterator[str]:
    schema = SCHEMAS[table]
    columns = [name for name, column in schema.readable.items() if key != "units" or column.units]
    if key == "columns":
        columns += RIVER_COLUMNS
    for column, value in given.items():
        of_stage = re.fullmatch(r"(smolt|[1-5]SW|repeat)(_(\w+))?", column)
        if key == "columns" and schema.by_stage and of_stage and of_stage[3] in (None, *columns):
            continue
        if column not in columns and not (schema.open_ended and key == "values"):
            yield f"reading.{key}.{table}.{column}: unknown. {suggestion(column, columns)}"
        elif key == "units" and value not in schema.readable[column].units:
            yield f"reading.units.{table}.{column}: it cannot be in {value}."


class ConfigError(GrilseError):
    def __init__(self, problems: list[str]) -> None:
        super().__init__(
            "\n  ".join(["The config has problems (see config/README.md):", *problems])
        )
        self.problems = problems


def refuse_problems(problems: list[str]) -> None:
    if problems:
        raise ConfigError(problems)


def checked_config(given: dict[str, Any], variants: Path = OWN) -> Config:
    try:
        config = Config.model_validate(given)
        problems = [*_fit_problems(config, variants), *_other_problems(config)]
        problems += _reading_problems(config.reading)
    except ValidationError as error:
        problems = list(explained(error))
    refuse_problems(problems)
    return config


class _WithoutRepeats(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict:
        lines: dict[str, int] = {}
        for key, _ in node.value:
            name, line = str(key.value), key.start_mark.line + 1
            if name in lines and name != "<<":
                raise GrilseError(
                    f"line {line}: `{name}` is given twice (first in line {lines[name]}), and the "
                    "first would be lost. Put all that belongs to it under one."
                )
            lines[name] = line
        return super().construct_mapping(node, deep)


def read_settings(file: Path) -> dict[str, Any]:
    try:
        text = file.read_bytes()
        code = "utf-16" if text[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
        content = yaml.load(text.decode(code), _WithoutRepeats) or {}
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise GrilseError(f"{file}, line {line}: it is not UTF-8 text. Save it as UTF-8.") from None
    except GrilseError as error:
        raise GrilseError(f"{file}, {error}") from None
    except (OSError, yaml.YAMLError) as error:
        raise GrilseError(f"{file} cannot be read as a config: {error}") from None
    if not isinstance(content, dict):
        raise GrilseError(f"{file} must hold `key: value` lines. See config/README.md.")
    return content


def with_nulls(values: dict[str, Any], typed: Mapping[str, Any]) -> dict[str, Any]:
    """Snakemake leaves a `null` that was typed after `--config` as text."""
    cleaned = dict(values)
    for name, value in typed.items():
        if isinstance(value, Mapping) and isinstance(values.get(name), dict):
            cleaned[name] = with_nulls(values[name], value)
        elif value in ("null", "Null", "NULL", "~"):
            cleaned[name] = None
    return cleaned


def laid_over(*files: Path) -> dict[str, Any]:
    """The files' settings, each laid over those before it."""
    return reduce(merged, map(read_settings, files), {})


def read_config(*files: Path) -> Config:
    return checked_config(laid_over(*files))
