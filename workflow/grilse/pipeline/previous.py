"""Finding each river's earlier results, under the config's `previous`."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from grilse.comparison.stored_results import StoredResults, StoredRiver
from grilse.config.top_level import Config
from grilse.errors import GrilseError
from grilse.pipeline.made_from import Records, record_in

OF_COMPARISON = ("tables/changes.csv", "tables/changed_inputs.csv", "tables/comparison.json")
_BEHIND_THE_ADVICE = ("series_all_years", "fit_assessment", "assess")


@contextmanager
def _naming_the_key() -> Iterator[None]:
    try:
        yield
    except GrilseError as error:
        raise GrilseError(f"previous: {error}") from None


@cache
def _opened(folder: Path, inside: Path) -> StoredResults:
    """`inside` is the analysis, since the folder may be relative to it."""
    return StoredResults(folder)


def stored_at(previous: str, results: Path) -> StoredResults:
    """`results` are those that this run writes."""
    folder, own = Path(previous).expanduser(), Path(*results.parts[:2]).resolve()
    with _naming_the_key():
        if folder.resolve().is_relative_to(own):
            raise GrilseError(
                f"this run would overwrite {folder}. Keep those results first, with "
                f"`grilse archive {folder} OUT`, and give that archive."
            )
        return _opened(folder, Path.cwd())


def _by_name(stored: StoredResults) -> dict[str, Path]:
    with _naming_the_key():
        if stored.is_region:
            return {name.casefold(): folder for name, folder in stored.rivers.items()}
        config = StoredRiver(stored.folder).config
        return {str(config.get("river") or config.get("name")).casefold(): stored.folder}


def earlier_results(config: Config, results: Path, name: str, is_its_own: bool) -> Path | None:
    """A river has none if `previous` is for a whole region, and lacks it."""
    if not config.previous:
        return None
    stored = stored_at(config.previous, results)
    if is_its_own and not stored.is_region:
        return stored.folder
    if not (folder := _by_name(stored).get(name.casefold())) and is_its_own:
        raise GrilseError(
            f"previous: {stored.folder} has no results of {name!r}. Give the river's name under "
            f"`river`, or give its own folder in {stored.folder / 'rivers'}."
        )
    return folder


def rivers_gone(config: Config, listed: Iterable[str]) -> list[str]:
    """Those with earlier results that a region no longer lists."""
    if not config.previous:
        return []
    stored = stored_at(config.previous, Path("results", config.name))
    names = {name.casefold() for name in listed}
    if not names & _by_name(stored).keys():
        raise GrilseError(
            f"previous: {stored.folder} has results of none of this run's rivers. Give this "
            "region's earlier results."
        )
    return [name for name in stored.rivers if name.casefold() not in names]


def checked_earlier_results(folder: Path) -> StoredRiver:
    """Its tables must be those that its inputs gave, or the comparison would name a wrong cause."""
    river, is_of_region = StoredRiver(folder), folder.parent.name == "rivers"
    with _naming_the_key():
        own = StoredResults(folder)
        has_top = is_of_region and (folder.parents[1] / "tables" / "rivers.csv").is_file()
        stored = StoredResults(folder.parents[1]) if has_top and not own.manifest else own
        stored.refuse_if_altered(river)
        if not stored.manifest and record_in(folder, "check"):
            records = Records.of_copy(folder, river.config)
            if any(records.is_out_of_date(folder, job) for job in _BEHIND_THE_ADVICE):
                raise GrilseError(
                    f"the run that wrote {folder} did not finish its advice, or its data or "
                    "settings were changed afterwards. Give results that are whole."
                )
    return river
