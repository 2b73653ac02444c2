"""Which further data would help most with this river. The discussion has the words for each."""

from grilse.report.evolution_text import Evolution
from grilse.report.growth_text import Growth
from grilse.report.results import Results

_MOST = 4
_OUT_OF_DATE = 3  # Years since the last measured fish


def _of_sizes(results: Results) -> dict[str, bool]:
    if not (growth := Growth(results)).has_norm:
        return {"sizes": True}
    fish, last = growth.fish, results.rows("maturation_parts")["smolt_year"].max()
    return {
        "more_sizes": not growth.part or last - fish["last_year"] >= _OUT_OF_DATE,
        "sexed_sizes": not fish["sexed"],
    }


def most_helpful(results: Results) -> list[str]:
    """The first few that the river lacks, in the order in which they limit its answers."""
    r, basis = results, results.inheritance["basis"]
    has_both_ages = basis not in ("all_1sw", "all_later")
    tips = r.has("evolution_basis") and Evolution(r).near_tipping
    lacking = {
        "smolt_ages": basis == "guessed_ages",
        "genotypes": has_both_ages and not r.has("gene"),
        **(_of_sizes(r) if has_both_ages else {}),
        "fecundity": bool(r.borrowed_fecundity) and (tips or not has_both_ages),
        "smolt_counts": not r.all_years.counts_smolts,
        "sexes": r.has("series", sexing_assumed=True),
        "catches": not r.knows_catches,
        "later_survival": has_both_ages,
    }
    return [name for name, is_lacking in lacking.items() if is_lacking][:_MOST]
