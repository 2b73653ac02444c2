"""The annual series that a life-cycle fit reads."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from grilse.biology import ADULTS, GENOTYPES, SEXES, SMOLT_AGES, smolt_year
from grilse.inputs.measured_fish import ENTRY, OFFSET_SD, after_first_summer
from grilse.inputs.river_kind import RiverKind
from grilse.lifecycle.calendar import Calendar
from grilse.tables.files import read_table
from grilse.tables.vocabulary import covariate_name

COLUMNS = (
    "mean",  # Abundance
    "sd",
    "females",
    "males",
    "aged",  # Fish of known smolt age. A column such as `age3` counts those of each age.
    "growth",  # The anomaly, on smolt rows
    "growth_se",
    "catch",
    "exploitation",  # Where it is fixed, for want of catches
    "eggs_per_female",
)
ASSUMED = ("sexing_assumed", "ages_assumed", "eggs_assumed", "catch_assumed")
# Every series has the columns above. Each kind in `fits.observations` may add its own.
_LEAST_SD = 0.5  # Whole fish cannot show a run more finely than this.
SAMPLE_SEXES = (*SEXES, "unsexed")
# Where there are any, these count the genotyped fish.
GENOTYPE_COLUMNS = [f"{genotype}_{sex}" for sex in SAMPLE_SEXES for genotype in GENOTYPES]


def covariate_column(heading: str) -> str:
    """Where a covariate stands, standardised, on the smolt rows."""
    return f"covariate_{covariate_name(heading)}"


def log_normal_moments(
    mean: np.ndarray, sd: np.ndarray, least_cv: float
) -> tuple[np.ndarray, np.ndarray]:
    """An abundance's log-normal parameters, by moments. A run of zero is 0.5 ± 0.5 fish."""
    empty = mean == 0
    mean = np.where(empty, 0.5, mean)
    variance = np.log1p(np.maximum(np.where(empty, 1.0, sd / mean), least_cv) ** 2)
    return np.log(mean) - variance / 2, np.sqrt(variance)


@dataclass(frozen=True)
class Series:
    """The rows of a `Calendar`, with gaps as NaN."""

    table: pd.DataFrame
    sizes: pd.DataFrame | None = None  # The fish behind a reaction norm, if there are enough

    @classmethod
    def blank(cls, calendar: Calendar) -> "Series":
        rows = [(stage, year) for stage in calendar.stages for year in calendar.years(stage)]
        numbers = dict.fromkeys([*COLUMNS, *(f"age{age}" for age in calendar.smolt_ages)], np.nan)
        table = pd.DataFrame(rows, columns=["stage", "year"])
        return cls(table.assign(**numbers, **dict.fromkeys(ASSUMED, False)))

    @classmethod
    def of_table(cls, table: pd.DataFrame) -> "Series":
        """Format 1 had smolts of ages 1 and 2, counted only the first, and had exact growth."""
        if "growth_se" not in table:
            table = table.assign(growth_se=np.nan, age2=table["aged"] - table["age1"])
        table = table.assign(**{name: False for name in ASSUMED if name not in table})
        numbers = table.columns.difference(["stage", "year", "size_class", *ASSUMED])
        return cls(table.astype(dict.fromkeys(numbers, float) | {"stage": str}))

    @classmethod
    def read(cls, path: str | Path) -> "Series":
        return cls.of_table(read_table(path))

    def column(self, name: str) -> np.ndarray:
        """One that the river does not have is empty."""
        if name not in self.table:
            return np.full(len(self.table), np.nan)
        return self.table[name].to_numpy(float, copy=True)

    def put(self, table: pd.DataFrame, columns: list[str]) -> None:
        """Lay these columns of a table by stage and year on the rows."""
        rows = table.dropna(subset=columns).groupby(["stage", "year"])[columns].sum()
        keys = pd.MultiIndex.from_frame(self.table[["stage", "year"]])
        self.table[columns] = rows.reindex(keys).to_numpy(float)

    def log_normal(self, mean: str, sd: str, least_cv: float) -> tuple[np.ndarray, np.ndarray]:
        """The log mean and log sd of the estimates in two columns (docs/model.md, eq. 22)."""
        return log_normal_moments(
            self.column(mean), np.maximum(self.column(sd), _LEAST_SD), least_cv
        )

    def of(self, stage: str, column: str) -> np.ndarray:
        return self.table[column].to_numpy()[self.table["stage"].to_numpy() == stage]

    @cached_property
    def calendar(self) -> Calendar:
        years, stages = self.of("smolt", "year"), set(self.table["stage"])
        return Calendar(
            int(years[0]),
            int(years[-1]),
            tuple(age for age in SMOLT_AGES if f"age{age}" in self.table),
            tuple(stage for stage in ADULTS if stage in stages),
        )

    @property
    def labels(self) -> np.ndarray:
        """Each row's name, such as `1SW 2004`."""
        return (self.table["stage"] + " " + self.table["year"].astype(str)).to_numpy(object)

    @property
    def smolt_year_places(self) -> np.ndarray:
        """Each row's place among the smolt years. A row that has none gets the first."""
        return (smolt_year(self.table) - self.calendar.first).fillna(0).clip(lower=0).to_numpy(int)

    @property
    def sexes_assumed(self) -> bool:
        return bool(self.table["sexing_assumed"].any())

    @property
    def knows_catches(self) -> bool:
        """Whether catches of both 1SW and 2SW fish were given, if only as zeros."""
        return not self.table.loc[self.table["stage"].isin(ADULTS[:2]), "catch_assumed"].any()

    @property
    def kind(self) -> RiverKind:
        """A stored series shows its kind by `closed`, which only one kind of river has."""
        return RiverKind.FROM_CATCHES if "closed" in self.table else RiverKind.COUNTED

    @property
    def size_classes(self) -> bool:
        return "size_class" in self.table

    @property
    def fixed_female_shares(self) -> dict[str, float]:
        """By stage, those that are taken as given and not estimated."""
        shares = pd.Series(self.column("female_share"), self.table["stage"]).dropna()
        return shares.groupby(level=0).first().to_dict()

    @property
    def fish_caught(self) -> np.ndarray:
        """Those killed, and those known to have been released. A closed year has no value."""
        caught = self.column("catch") + np.nan_to_num(self.column("released"))
        return np.where(self.column("closed") == 1, np.nan, caught)

    @property
    def catch_is_evidence(self) -> np.ndarray:
        """Whether each row's catch tells of its run. On a counted river, none does."""
        return np.isfinite(self.fish_caught) & (self.column("closed") == 0)

    def deaths(self, release_mortality: float) -> np.ndarray:
        """The fish that the fishery is known to have cost."""
        return self.column("catch") + release_mortality * np.nan_to_num(self.column("released"))

    def counted_runs(self, release_mortality: float) -> np.ndarray:
        """Each run's estimate, or else its spawners and the fish that died before the count."""
        spawners, fixed = self.column("spawners"), self.column("exploitation")
        run = np.where(
            np.isnan(fixed), spawners + self.deaths(release_mortality), spawners / (1 - fixed)
        )
        return np.where(np.isnan(self.column("mean")), run, self.column("mean"))

    @property
    def is_adult(self) -> np.ndarray:
        return (self.table["stage"] != "smolt").to_numpy()

    @property
    def is_counted(self) -> np.ndarray:
        return np.isfinite(self.column("mean")) | np.isfinite(self.column("spawners"))

    @property
    def is_observed(self) -> np.ndarray:
        """Whether anything tells of each row's run."""
        return self.is_counted | self.catch_is_evidence

    @property
    def absent_stage(self) -> str | None:
        """The 1SW or the 2SW, on a river of two stages in which none of those was ever seen."""
        seen = self.table.reindex(columns=["mean", "spawners", "catch", "released"]).sum(axis=1)
        stages = set(self.table.loc[self.is_adult & (seen > 0), "stage"])
        absent = set(ADULTS[:2]) - stages
        return absent.pop() if len(absent) == 1 and "3SW" not in self.calendar.adults else None

    @property
    def counts_smolts(self) -> bool:
        return bool(np.isfinite(self.of("smolt", "mean")).any())

    @property
    def ages(self) -> np.ndarray:
        """Fish by row and smolt age, with zeros where none were aged."""
        return self.table[[f"age{age}" for age in self.calendar.smolt_ages]].fillna(0).to_numpy()

    @property
    def genotypes(self) -> np.ndarray:
        """Fish by sex, row and genotype."""
        counts = self.table.reindex(columns=GENOTYPE_COLUMNS).fillna(0).to_numpy(float)
        return counts.reshape(len(counts), -1, len(GENOTYPES)).swapaxes(0, 1)

    @property
    def has_genotypes(self) -> bool:
        return bool(self.genotypes.any())

    def with_1sw_eggs_times(self, multiple: float) -> "Series":
        eggs = self.table["eggs_per_female"] * np.where(self.table["stage"] == "1SW", multiple, 1)
        return replace(self, table=self.table.assign(eggs_per_female=eggs))

    def with_sizes(self, sizes: pd.DataFrame) -> "Series":
        """With those fish of a `sizes` table that a reaction norm can use."""
        calendar = self.calendar
        fish = after_first_summer(sizes, calendar.first, calendar.last)
        if "3SW" not in calendar.adults:
            fish = fish.replace({"stage": {"3SW": "2SW"}})
        fish = fish.drop(columns=[ENTRY, OFFSET_SD[ENTRY]], errors="ignore").astype(
            {"smolt_year": int}
        )
        return replace(self, sizes=fish.reset_index(drop=True) if len(fish) else None)

    @property
    def usual_ages(self) -> np.ndarray:
        """The river's mix of smolt ages: the mean over the rows that were aged.

        A small sample is drawn towards the pooled mix, as if by four fish.
        """
        counts = self.ages[self.ages.sum(axis=1) > 0]
        pooled = (counts.sum(axis=0) + 1) / (counts.sum() + counts.shape[1])
        if self.table["ages_assumed"].any():
            pooled = counts.sum(axis=0) / counts.sum()
        years = self.table["stage"].eq("smolt") & (self.ages.sum(axis=1) > 0)
        if years.sum() < len(counts):
            return pooled
        smolts = self.ages[: len(self.calendar.smolt_years)] + 4 * pooled
        return (smolts / smolts.sum(axis=1, keepdims=True)).mean(axis=0)

    def until(self, last_smolt_year: int) -> "Series":
        shorter = replace(self.calendar, last=last_smolt_year)
        rows = [self.calendar.rows(stage, shorter.years(stage)) for stage in shorter.stages]
        series = Series(self.table.iloc[np.concatenate(rows)].reset_index(drop=True))
        return series if self.sizes is None else series.with_sizes(self.sizes)
