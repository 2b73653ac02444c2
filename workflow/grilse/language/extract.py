"""Bring the shipped catalogues up to date with the messages in the code. Run it as a module."""

import io

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po, write_po

from grilse.config.top_level import LANGUAGES
from grilse.language.catalogue import SHIPPED, file_of

_NOTE = "# The words of grilse's page of advice and overview. Keep every name that is in braces."
_BY_A_MODEL = "\n# A language model made this translation, and no native speaker has checked it."
_PACKAGES = ("language", "report", "figures")
_LOCALES = {"en": "en_GB", "fr": "fr", "nb": "nb"}


def messages() -> list[str | tuple[str, ...]]:
    keywords = {"say": None, "say_of": (1, 2)}
    calls = (extract_from_dir(SHIPPED.parent / name, keywords=keywords) for name in _PACKAGES)
    return list(dict.fromkeys(call[2] for of_package in calls for call in of_package))


def updated(language: str) -> bytes:
    """The file as it should be. English has no translations, and is the one to copy."""
    file = file_of(language)
    old = read_po(io.BytesIO(file.read_bytes() if file.is_file() else b""))
    catalog = Catalog(_LOCALES[language], fuzzy=False)
    is_plural = "n > 1" if language == "fr" else "n != 1"
    catalog.mime_headers = [("Plural-Forms", f"nplurals=2; plural=({is_plural});")]
    for message in messages():
        earlier = old.get(message)
        catalog.add(message, earlier.string if earlier and earlier.id == message else None)
    write_po(body := io.BytesIO(), catalog, width=100, no_location=True, omit_header=True)
    header = [
        _NOTE + (_BY_A_MODEL if language != "en" else ""),
        'msgid ""\nmsgstr ""',
        f'"Language: {_LOCALES[language]}\\n"',
        '"Content-Type: text/plain; charset=utf-8\\n"',
        f'"Plural-Forms: {catalog.plural_forms}\\n"\n\n',
    ]
    return "\n".join(header).encode() + body.getvalue()


if __name__ == "__main__":
    for shipped in LANGUAGES:
        file_of(shipped).write_bytes(updated(shipped))
