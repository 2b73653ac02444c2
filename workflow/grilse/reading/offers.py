"""Lines of config that a message offers. Each is whole, and keeps what the config already says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from grilse.config.stages import Reading, as_list
from grilse.reading.problems import setting, some
from grilse.tables import extra_words as words
from grilse.tables.vocabulary import exact


def listed(values: Sequence[str]) -> str:
    return some((repr(value[:40]) if value else "empty" for value in values), 6)


@dataclass(frozen=True)
class Offers:
    table: str
    reading: Reading
    river: str | None = None

    def where(self, heading: str, values: Sequence[str]) -> str:
        kept = [str(value) or None for value in values]
        return setting("where", self.table, heading, to=kept if len(kept) > 1 else kept[0])

    def ignore(self, *headings: str) -> str:
        already = as_list(self.reading.ignore.get(self.table, []))
        return setting("ignore", self.table, to=[*already, *map(str, headings)])

    def columns(self, headings: Mapping[str, str]) -> str:
        return setting("columns", self.table, to={n: str(h) for n, h in headings.items()})

    def fill_down(self) -> str:
        return setting("fill_down", to=list(dict.fromkeys([*self.reading.fill_down, self.table])))

    def likeliest(self, values: Sequence[str]) -> list[str]:
        """Those of a column's values that a user most likely wants. The commonest comes first."""
        own = [value for value in values if self.river and exact(value) == exact(self.river)]
        usual = [
            value for value in values if is_salmon(value) or words.words_of(value) & words.USUAL
        ]
        return own or usual or list(values[:1])


def is_salmon(name: str) -> bool:
    found = words.words_of(name)
    return bool(found & words.SALMON) and not found & words.OTHER_FISH
