"""The Jinja templates of any document, with the filters that all of them have."""

import json
import re
from pathlib import Path

import jinja2

from grilse.errors import GrilseError
from grilse.report import markdown
from grilse.report.markdown import Markdown
from grilse.report.own_templates import OWN_TEMPLATES, place_in_own_template


def template_environment(templates: Path) -> jinja2.Environment:
    # Square brackets, because braces belong to LaTeX and to Quarto's labels.
    environment = jinja2.Environment(
        *("[%", "%]", "[[", "]]", "[#", "#]"),
        loader=jinja2.FileSystemLoader([OWN_TEMPLATES, templates]),
        undefined=jinja2.StrictUndefined,
        finalize=markdown.escaped,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= markdown.FORMATS | {
        "estimate": markdown.estimate,
        "with_keys": markdown.with_keys,
        "listed": markdown.listed,
        "yaml": lambda text: Markdown(json.dumps(markdown.escaped(text), ensure_ascii=False)),
    }
    return environment


def filled_in(environment: jinja2.Environment, document: str) -> str:
    try:
        return re.sub(r"\n\s*\n", "\n\n", environment.get_template(f"{document}.qmd").render())
    except Exception as error:
        if not (place := place_in_own_template(error)):
            raise
        raise GrilseError(f"{place}: {error}. Correct it, or delete the file.") from None
