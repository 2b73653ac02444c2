"""Finding markup that a reader would see as it was typed."""

import html
import re
import zipfile
from xml.etree import ElementTree

from jinja2 import nodes
from pypdf import PdfReader

from grilse.report.templates import template_environment

_UNRESOLVED = re.compile(r"@(?:fig|tbl|sec|eq)-[\w-]+|@[a-z]+\d{4}|\{#[\w-]+|\[%|%\]|\*\*|\\text")
_YEAR_AS_A_FRACTION = re.compile(r"(?<![\d.,])(?:19|20)\d\d\.0\b")


def without_links(source):
    """A report's source, without the links to its glossary."""
    return re.sub(r"\[([^\[\]]+)\]\(#term-[\w-]+\)", r"\1", source)


def _texts(document):
    page = document.with_suffix(".html").read_text()
    page = re.sub(r"(?s)<(script|style|annotation)\b.*?</\1>|<[^>]*>", "", page)
    with zipfile.ZipFile(document.with_suffix(".docx")) as word:
        root = ElementTree.fromstring(word.read("word/document.xml"))
    pages = PdfReader(document.with_suffix(".pdf")).pages
    return {
        # In the source, only an escaped reference is printed.
        "qmd": " ".join(re.findall(r"\\(@[\w-]+)", document.with_suffix(".qmd").read_text())),
        "html": html.unescape(page),
        "pdf": " ".join(page.extract_text() for page in pages),
        "docx": "".join(root.itertext()),
    }


def leftovers_in(document):
    """By format. `document` is the path without its suffix."""
    found = {kind: _UNRESOLVED.findall(text) for kind, text in _texts(document).items()}
    found["qmd"] += _YEAR_AS_A_FRACTION.findall(document.with_suffix(".qmd").read_text())
    return {kind: marks for kind, marks in found.items() if marks}


def _strings(node):
    """Captions are markup, and every other string is escaped."""
    is_call = isinstance(node, nodes.Call) and isinstance(node.node, nodes.Name)
    if is_call and node.node.name in ("figure", "figures", "table"):
        return
    if isinstance(node, nodes.Const) and isinstance(node.value, str):
        yield node.value
    for child in node.iter_child_nodes():
        yield from _strings(child)


def markup_in_values(templates):
    """It reads the templates themselves, so it also sees the branches that no test renders."""
    environment = template_environment(templates)
    trees = (environment.parse(file.read_text()) for file in templates.rglob("*.qmd"))
    return [text for tree in trees for text in _strings(tree) if re.search(r"[@$*`]", text)]
