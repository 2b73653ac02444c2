"""The field's words, in English and French, for headings, classes and missing values."""

import re
import unicodedata
from functools import lru_cache

from grilse.biology import SMOLT_AGES


def plain(text: str) -> str:
    """Lower-case letters and digits alone, so that `Année` and ` annee ` are one word."""
    text = unicodedata.normalize("NFKD", text.casefold())
    return re.sub(r"[^a-z0-9]", "", text)


def folded(text: str) -> str:
    """In lower case, and without the accents of Latin letters."""
    text = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", re.sub(r"(?<=[a-z])[\u0300-\u036f]+", "", text))


@lru_cache(maxsize=10_000)
def exact(text: str) -> str:
    """As `plain`, but with the letters of every script, and the signs that change a meaning."""
    return "".join(
        letter
        for letter in folded(text)
        if unicodedata.category(letter)[0] in "LMNS" or letter in "%‰?"
    )


def covariate_name(heading: str) -> str:
    """A heading in any script as a name: `SST (°C)` is `sst_c`."""
    text = unicodedata.normalize("NFC", heading).casefold().replace("+", " plus ")
    return "_".join(re.findall(r"[^\W_]+", text))


def _words(words: str) -> frozenset[str]:
    return frozenset(map(plain, words.split()))


def _spellings(**meanings: str) -> dict[str, str]:
    return {
        plain(word): meaning.lstrip("_")
        for meaning, words in meanings.items()
        for word in (meaning, *words.split())
    }


MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "null", "none", "missing", "unknown", "inconnu"}
    | {"nd", "n.d.", "n/d", "nr", "#n/a", "<na>", "\\n", "-", "--", "–", "—", ".", "?"}
)

# First-time spawners of these sea ages are counted with the 3SW.
OLDER_THAN_3SW = {f"{age}{unit}": age for age in range(4, 10) for unit in ("sw", "hm")}
_STAGE_WORDS = {
    "smolt": "smolt smolts saumoneau saumoneaux",
    "1SW": "1HM grilse castillon castillons",
    "2SW": "MSW 2HM PHM spring spring_salmon spring_fish springer springers "
    "printemps saumon_de_printemps saumons_de_printemps",
    "3SW": " ".join(["3HM", *OLDER_THAN_3SW]),
    "repeat": "repeat repeats repeat_spawner repeat_spawners previous_spawner previous_spawners "
    "respawner respawners RS second_retour",
}
STAGE = _spellings(**_STAGE_WORDS)
# With `size_classes`. Where there are no medium fish, the large ones are the second class.
SIZE_CLASSES = {"small": "1SW", "medium": "2SW", "large": "3SW"}
ANY_MULTI_SEA_WINTER = ("msw", "phm")


def _stage_in_heading() -> re.Pattern[str]:
    words = set(folded(" ".join(_STAGE_WORDS.values())).split())
    words -= {"spring", "printemps", "rs"}  # In a heading, these could mean anything.
    spelled = sorted((w for w in words if not w[0].isdigit()), key=lambda w: (-len(w), w))
    any_word = "|".join(word.replace("_", "[ _.-]?") for word in spelled)
    return re.compile(rf"(?<![0-9])x?([1-5][ _.+-]?(?:sw|hm))\+?|(?<![a-z])({any_word})(?![a-z])")


STAGE_IN_HEADING = _stage_in_heading()
SEX = _spellings(female="f females femelle femelles", male="m males")
SEX_SIGNS = {"♀": "female", "♂": "male"}
UNKNOWN_SEX = _words("u i unk ind indet indeterminate indéterminé undetermined unsexed non_sexé")
ADULT = _words("adult adults adulte adultes")  # A stage that needs a sea age beside it
GENOTYPE = _spellings(EE="", EL="LE", LL="")
RIVER_AGE = _spellings(**{f"_{age}": f"{age}FW {age}HR S{age}" for age in SMOLT_AGES})
YES_NO = _spellings(_1="yes y true oui o vrai x", _0="no n false non faux")
SPAWNED_BEFORE = YES_NO | dict.fromkeys("23456", "1")  # Or the number of spawning marks
TAGGING_AGE = _spellings(_0="parr0", _1="parr1")
MARK = _spellings(
    circulus="circuli",
    transition="sea_entry",
    winter_start="debut_hiver start_of_winter",
    winter_end="fin_hiver end_of_winter",
)

# Other headings for a column, besides its own name.
HEADINGS = {
    "year": "annee an yr capture_year annee_capture",
    "smolt_year": "annee_smolt annee_smoltification year annee",
    "stage": "stade life_stage",
    "sea_age": "age_mer age_de_mer",
    "mean": "moyenne estimate estimation abundance abondance",
    "sd": "se standard_deviation standard_error ecart_type",
    "caught": "captures captured trapped pieges",
    "marked": "marques",
    "recaptured": "recaptures",
    "unmarked": "non_marques",
    "flow": "debit discharge",
    "females": "female femelles femelle f",
    "males": "male m",
    "river_age": "age_riviere age_de_riviere freshwater_age smolt_age",
    "aged": "ages n_aged",
    **{f"age{age}": f"{age}FW {age}HR" for age in SMOLT_AGES},
    "se_mm": "se standard_error erreur_type",
    "catch": "catches captures prises",
    "released": "release releases relâchés remis_à_l’eau gjenutsatt",
    "rate": "catch_rate exploitation exploitation_rate likeliest taux",
    "increment_mm": "increment accroissement accroissement_mm",
    "eggs_per_female": "oeufs_par_femelle ufs_par_femelle fecundity fecondite",
    "fish_id": "id fish poisson id_poisson",
    "sex": "sexe",
    "genotype": "vgll3 vgll3_genotype",
    "count": "n number nombre effectif",
    "fork_length_mm": "fork_length fl lf longueur_fourche longueur_fourche_mm",
    "total_length_mm": "total_length tl lt longueur_totale longueur_totale_mm",
    "scale_radius_mm": "scale_radius rayon_ecaille rayon_ecaille_mm",
    "radius_mm": "radius rayon rayon_mm",
    "entry_mm": "entry sea_entry entry_size entry_radius entry_length entrée_en_mer",
    "summer_mm": "summer first_summer summer_size summer_radius summer_length premier_été",
    "mark": "repere",
    "tag": "pit pit_tag marque",
    "eggs": "oeufs ufs fecundity fecondite",
    "tagged_at": "age_at_tagging age_marquage",
    "adult": "adulte",
    "river": "river_name rivers rivière nom_rivière cours_d’eau watercourse "
    "vassdrag elv älv joki río fluss",
    "river_code": "river_id river_number river_no code_rivière vdrnr vassdragsnr vassdragsnummer",
    "region": "region_name",
}

# These count only where none of those does.
RARER_HEADINGS = {
    "year": "return_year run_year sampling_year catch_year",
    "date": "capture_date date_capture date_de_capture date_caught sampling_date catch_date",
    "smolt_year": "smoltification_year smolt_yr smolt_cohort smolt_class smolt_year_class "
    "year_of_smolt_migration smolt_migration_year année_de_dévalaison",
    "period": "week semaine wk week_number day jour day_of_year doy julian_day month mois",
    "sea_age": "sw sea_winters seawinters sea_years scale_age european_age",
    "repeat": "respawner repeat_spawner previous_spawner spawning_mark spawning_marks "
    "marques_de_frai",
    "mean": "median mediane run returns retours n number count effectif",
    "sd": "stdev std_dev std_error erreur_type",
    "cv": "coefficient_of_variation coefficient_de_variation",
    "catch": "caught harvest count number nombre effectif number_of_fish no_of_fish",
    **{f"age{age}": f"S{age} {age}+ X{age}" for age in SMOLT_AGES},
    "river_age": "fw_age river_winters",
    "count": "nb fish freq frequency number_of_fish no_of_fish n_fish fish_count",
    "fork_length_mm": "forklength",
    "tag": "tag_id tag_number pit_tag_id pit_code pit_id",
    "eggs_per_female": "eggs oeufs",
    "transition": "sea_entry transition_circulus",
    "winter_start": "debut_hiver start_of_winter",
    "winter_end": "fin_hiver end_of_winter",
}
