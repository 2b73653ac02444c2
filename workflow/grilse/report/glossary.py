"""The glossary of the report and of the manual. Run it as a module to write `docs/glossary.md`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import yaml

from grilse.report.markdown import escaped

PLACE = "<!-- The glossary goes here. -->"
_FIRST_CHAPTER = "\n# Summary "
_PROSE = re.compile(r"(- )?(\w|\*\*|@)")
# Escapes, equations, code, bold text, citations and cross-references are left as they are.
_MARKUP = re.compile(r"(\\.|\$[^$]*\$|`[^`]*`|\*\*.*?\*\*|\[[^\]]*\](?:\([^)]*\))?|@[\w-]+)")
# Typst would read a link that touches other text, as in `spawners.csv`, as code.
_WHOLE_WORDS = r"(?<![^\s“(])(?:{})(?=[,.:?”)]*(?:\s|$))"
_OPENING = (
    "# Glossary\n\nLook up here any term of the manual, the page of advice or the report. Each "
    "report ends with these same\ndefinitions, and links a term to its definition the first time "
    "that a chapter uses it.\n"
)


@dataclass(frozen=True)
class Term:
    name: str
    means: str
    found_as: str  # A regular expression

    @property
    def anchor(self) -> str:
        return "term-" + "-".join(re.findall(r"\w+", self.name.lower()))


def terms_in(templates: Path) -> list[Term]:
    entries = yaml.safe_load((templates / "glossary.yaml").read_text(encoding="utf-8"))
    return [
        Term(name, entry["means"], entry.get("found_as", re.escape(name) + "s?"))
        for name, entry in sorted(entries.items(), key=lambda item: item[0].lower())
    ]


def _linked(chapter: str, terms: Sequence[Term]) -> tuple[str, set[Term]]:
    """The chapter with a link at the first use of each term, and the terms that it uses."""
    longest_first = sorted(terms, key=lambda term: -len(term.found_as))
    choices = "|".join(f"({term.found_as})" for term in longest_first)
    any_term, used = re.compile(_WHOLE_WORDS.format(choices), re.IGNORECASE), set()

    def link(match: re.Match[str]) -> str:
        if (term := longest_first[(match.lastindex or 0) - 1]) in used:
            return match[0]
        used.add(term)
        return f"[{match[0]}](#{term.anchor})"

    def line_with_links(line: str) -> str:
        parts = enumerate(_MARKUP.split(line))
        return "".join(part if place % 2 else any_term.sub(link, part) for place, part in parts)

    lines = [line_with_links(line) if _PROSE.match(line) else line for line in chapter.split("\n")]
    return "\n".join(lines), used


def with_glossary(report: str, terms: Sequence[Term]) -> str:
    """The report's source, with the definitions of the terms that it uses, and links to them."""
    if PLACE not in report:
        return report
    body, ending = report.split(PLACE, 1)
    start = max(body.find(_FIRST_CHAPTER), 0)
    chapters = [_linked(chapter, terms) for chapter in re.split(r"(?m)^(?=# )", body[start:])]
    definitions = [
        f"[**{escaped(term.name)}.**]{{#{term.anchor}}} {escaped(term.means)}"
        for term in terms
        if any(term in used for _, used in chapters)
    ]
    return body[:start] + "".join(text for text, _ in chapters) + "\n\n".join(definitions) + ending


def manual_page(terms: Sequence[Term]) -> str:
    return _OPENING + "".join(f"\n### {term.name}\n\n{term.means}\n" for term in terms)


if __name__ == "__main__":
    Path("docs/glossary.md").write_text(manual_page(terms_in(Path("report"))), encoding="utf-8")
