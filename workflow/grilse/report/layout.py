"""The parts that a template lays out: paragraphs and tables, whose words are already chosen."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from grilse.language.speaker import Speaker
from grilse.report import markdown
from grilse.report.markdown import Markdown


@dataclass(frozen=True)
class Paragraph:
    lead: str  # It is set in bold.
    text: str

    @classmethod
    def of(cls, lead: str, sentences: Iterable[str]) -> "Paragraph":
        return cls(lead, " ".join(sentences))

    @classmethod
    def marked_up(cls, lead: str, *sentences: str) -> "Paragraph":
        """Its config keys and cross-references are markup, and any other text is escaped."""
        parts = (s if isinstance(s, Markdown) else markdown.with_keys(s) for s in sentences if s)
        return cls(lead, Markdown(" ".join(parts)))


@dataclass(frozen=True)
class Column:
    heading: str
    cells: Sequence[str]
    form: str = "figure"  # Or `text`, `unbroken` or `markup`, which are set to the left


def table(name: str, caption: str, columns: Iterable[Column]) -> Markdown:
    rows, recipes = {}, {}
    for place, column in enumerate(columns):
        heading = markdown.escaped(column.heading)
        while heading in recipes:  # A translation may give two columns one heading.
            heading += " "
        rows[f"c{place}"], recipes[heading] = list(column.cells), f"c{place} {column.form}"
    return markdown.table(pd.DataFrame(rows), name, markdown.escaped(caption), recipes)


@dataclass(frozen=True)
class Heading:
    """A document's metadata."""

    title: str
    subtitle: str
    language: str
    language_with_region: str
    figure_word: str
    table_word: str

    @classmethod
    def of(cls, speaker: Speaker, title: str, subtitle: str) -> "Heading":
        locale = speaker.locale
        tag = "-".join(filter(None, [locale.language, locale.territory]))
        return cls(
            title, subtitle, locale.language, tag, speaker.say("Figure"), speaker.say("Table")
        )
