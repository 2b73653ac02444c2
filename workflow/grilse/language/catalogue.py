"""Reading a gettext catalogue: one that grilse ships, or a user's own."""

import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from gettext import c2py
from pathlib import Path

from babel import Locale, UnknownLocaleError
from babel.messages.catalog import Catalog, Message
from babel.messages.pofile import PoFileError, read_po

from grilse.config.top_level import LANGUAGES
from grilse.errors import GrilseError

SHIPPED = Path(__file__).parent
PLACEHOLDER = re.compile(r"\{(\w+)\}")


def file_of(language: str) -> Path:
    return SHIPPED / f"{language}.po" if language in LANGUAGES else Path(language).expanduser()


@dataclass(frozen=True)
class Catalogue:
    locale: Locale
    forms: dict[str, tuple[str, ...]]  # Each English message's translation, in every plural form
    form_of: Callable[[int], int]


def _as_tuple(text: str | tuple[str, ...] | list[str] | None) -> tuple[str, ...]:
    return (text or "",) if isinstance(text, str | None) else tuple(text)


def _check_placeholders(message: Message, file: Path) -> None:
    """Every one must be kept, since a sentence that lost its number would still read well.

    Only the count of a plural may be left out, which "one" can stand for.
    """
    wanted = set(PLACEHOLDER.findall(" ".join(_as_tuple(message.id))))
    for form in _as_tuple(message.string):
        given = set(PLACEHOLDER.findall(form))
        if (
            given - wanted
            or wanted - given - {"count"}
            or re.search("[{}]", PLACEHOLDER.sub("", form))
        ):
            names = ", ".join(f"{{{name}}}" for name in sorted(wanted)) or "none"
            raise GrilseError(
                f"{file}, line {message.lineno}: the translation must have the same names in "
                f"braces as the English ({names}), and no other braces. Correct it."
            )


def _parsed(file: Path) -> Catalog:
    remedy = f"Correct it, or start again from a copy of {SHIPPED / 'en.po'}."
    try:
        text = file.read_text(encoding="utf-8-sig")
        return read_po(io.StringIO(text), abort_invalid=True)
    except OSError as error:
        raise GrilseError(
            f"language: {file} cannot be read ({error.strerror}). Correct the path."
        ) from None
    except UnicodeDecodeError:
        raise GrilseError(f"{file} is not in UTF-8. Save it in that encoding.") from None
    except PoFileError as error:
        place = f"{file}, line {error.lineno + 1}"
        raise GrilseError(f"{place}: {error.line!r} cannot be read. {remedy}") from None
    except (ValueError, LookupError, UnknownLocaleError) as error:
        raise GrilseError(f"{file}: its header cannot be read ({error}). {remedy}") from None


def _plural_rule(catalog: Catalog, file: Path) -> Callable[[int], int]:
    try:
        form_of = c2py(catalog.plural_expr)
        if all(0 <= form_of(count) < catalog.num_plurals for count in range(200)):
            return form_of
    except (ValueError, ArithmeticError):
        pass
    raise GrilseError(
        f"{file}: the rule under `Plural-Forms` cannot be used. Correct it, or delete that line."
    )


@cache
def catalogue_of(language: str) -> Catalogue:
    """A message that is untranslated or marked as fuzzy is left out, and so stays in English."""
    catalog = _parsed(file := file_of(language))
    if not catalog.locale:
        raise GrilseError(
            f"{file}: its header names no known language. Give one, as in `Language: sv`."
        )
    messages = [m for m in catalog if m.id and not m.fuzzy and all(_as_tuple(m.string))]
    for message in messages:
        _check_placeholders(message, file)
    forms = {_as_tuple(message.id)[0]: _as_tuple(message.string) for message in messages}
    return Catalogue(catalog.locale, forms, _plural_rule(catalog, file))
