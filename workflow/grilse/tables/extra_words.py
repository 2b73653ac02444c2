"""Words for columns that no table has. They make a warning more or less likely, and read nothing.

A column with none of these words is judged by its cells (reading/extra_columns.py).
"""

import re

from grilse.tables.vocabulary import folded


def words_of(text: str) -> set[str]:
    """`forkLength_mm` has fork, length and mm. The unit in `under 3 kg` is left out."""
    text = re.sub(r"\d\s*(kg|lbs?|cm|mm)(?![a-z])", " ", text, flags=re.IGNORECASE)
    return set(re.findall(r"[^\W\d_]+", folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", text))))


def _words(words: str) -> frozenset[str]:
    return frozenset(folded(words).split())


# In headings
REMARKS = _words(
    "remark remarks comment comments note notes observation observations remarque remarques "
    "commentaire commentaires merknad merknader kommentar bemerkung description reference"
)
CIRCUMSTANCES = _words(
    "observer reader recorder sampler operator angler technician staff crew initials author by "
    "observateur lecteur operateur pêcheur weather météo photo image file envelope"
)
TIMES = _words("date dato datum time heure hour day jour week semaine month mois weekday doy")
LENGTHS = _words("length longueur lengde taille size fl tl class classe")
WEIGHTS = _words("weight weights wt mass poids vekt gewicht biomass kg tonne tonnes tons lb lbs")
MEASURES = (
    LENGTHS
    | WEIGHTS
    | _words(
        "g grams mm cm girth depth height level temp temperature flow discharge débit rain "
        "rainfall lice effort hours days rods anglers licences licenses permits cpue rate ratio "
        "condition lat latitude lon long longitude circuli radius"
    )
)
MEANS = _words("mean average avg median moyen moyenne")
TOTALS = _words("total totals totaux totalt tot sum somme all")
ERRORS = _words("sd se cv lower upper min max lcl ucl ci var variance")
THOUSANDS = _words("thousand thousands milliers tusen million millions")
SPECIES = _words("species espèce espèces especie art laji taxon sp spp")
COHORTS = _words("cohort cohorts cohorte cohortes dévalaison")
# The stage that a column of counts may hold
SIZES = {
    "small": _words("small petit petits madeleineaux små smålaks"),
    "medium": _words("medium moyens mellom mellomlaks"),
    "large": _words("large big grand grands rédibermarins stor storlaks spring printemps"),
}

# Whether a count was made before the fishery or after it
BEFORE_FISHING = _words("returns return returning run runs retours innsig pfa before avant")
AFTER_FISHING = _words(
    "spawner spawners spawning escapement géniteurs échappement gytefisk gytebestand after après"
)

# In cells or headings
RELEASED = _words(
    "released release releases relâché relâchés remis gjenutsatt gjenutsatte gjen utsatt"
)
KILLED = _words("retained killed kept harvested tué tués conservé conservés avlivet avlivede")
SALMON = _words("salmon salar saumon saumons laks lax lachs lohi sat sal grilse smolt smolts")
OTHER_FISH = _words(
    "trout trutta truite truites ørret sjøørret öring sewin seatrout finnock char charr omble "
    "røye eel eels anguille lamprey shad alose grayling pink rainbow steelhead"
)
# These say that a row is not what its table takes it for, even within a remark.
INCOMPLETE = _words("partial partiel partielle incomplete incomplet incomplète delvis")
RECAPTURED = _words("recapture recaptured recap recapturé")
FLAGS = (
    INCOMPLETE
    | RECAPTURED
    | _words(
        "minimum provisional preliminary doubtful unreliable invalid excluded exclude fail failed "
        "rejected duplicate hatchery stocked reared farmed farm escapee élevage oppdrett kelt "
        "kelts down downstream"
    )
    | RELEASED
)
USUAL = _words("wild sauvage vill retained killed kept complete complet ok up upstream valid")
YES, NO = _words("1 yes y true oui o vrai x * ja"), _words("0 no n false non faux nei")


def is_of_other_side(text: str, table: str) -> bool:
    """Whether it names escapement where the run before fishing is wanted, or the reverse."""
    found = words_of(re.sub(r"(?i)(repeat|previous|time|maiden)[\W_]*spawn\w*", "", text))
    before, after = bool(found & BEFORE_FISHING), bool(found & AFTER_FISHING)
    if found & {"before", "after"}:
        before, after = "before" in found, "after" in found
    return {"abundance": after, "spawners": before and not after}.get(table, False)
