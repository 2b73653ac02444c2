"""The models of maturation. Each module here defines a `VARIANT`, named after the module."""

import importlib
import pkgutil
from functools import cache

from grilse.lifecycle.maturation import Term, Variant


@cache
def variants() -> dict[str, Variant]:
    return {
        module.name: importlib.import_module(f"{__name__}.{module.name}").VARIANT
        for module in pkgutil.iter_modules(__path__)
    }


def all_terms() -> dict[str, Term]:
    return {term.name: term for variant in variants().values() for term in variant.terms}


def all_coefficients() -> dict[str, str]:
    return {name: p for variant in variants().values() for name, p in variant.coefficients.items()}
