"""The files that the words of a document come from. A change to any of them renders it again."""

import hashlib
from functools import cache

from grilse.language.catalogue import catalogue_of, file_of
from grilse.pipeline.code import fingerprint_of_files
from grilse.pipeline.paths import TEMPLATES
from grilse.report.own_templates import OWN_TEMPLATES


def fingerprint_of_templates() -> str:
    return fingerprint_of_files(TEMPLATES) + fingerprint_of_files(OWN_TEMPLATES)


@cache
def fingerprint_of_language(language: str) -> str:
    """A catalogue that cannot be used is refused here, before any job runs."""
    catalogue_of(language)
    return hashlib.sha256(file_of(language).read_bytes()).hexdigest()
