"""Rendering a document with Quarto or, where that fails or cannot be had, with pandoc and Typst."""

import logging
import re
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

import pypandoc
import typst

from grilse.errors import GrilseError
from grilse.report.own_templates import template_file
from grilse.report.word import restyled
from grilse.tables.files import write_bytes, write_text

log = logging.getLogger(__name__)

_ASSETS = ("references.bib", "style.css", "style.typ")
_FORMATS = {"html": ".html", "typst": ".pdf", "docx": ".docx"}

# For an engine: a document's Quarto source, and the files of its figures by name
type Filled = Callable[[str], tuple[str, dict[str, Path]]]


def _run(source: Path, *command: str | Path) -> bytes:
    failed = f"{Path(command[0]).name} could not render {source}"
    try:
        done = subprocess.run(command, cwd=source.parent, capture_output=True, check=False)
    except OSError as error:
        raise GrilseError(f"{failed}: {error}") from None
    said = done.stderr.decode(errors="replace").strip()
    if done.returncode:
        raise GrilseError(f"{failed}:\n{said}")
    if said:
        log.info("%s", said)
    return done.stdout


def _pandoc() -> Path:
    """The one in the wheel, since pypandoc would prefer any later one on the PATH."""
    bundled = Path(pypandoc.__file__).parent.glob("files/pandoc*")
    return next(bundled, None) or Path(pypandoc.get_pandoc_path())


def _with_quarto(source: Path) -> None:
    for target, suffix in _FORMATS.items():
        (made := source.with_suffix(suffix)).unlink(missing_ok=True)
        _run(source, "quarto", "render", source.name, "--to", target)
        if not made.is_file():
            raise GrilseError(f"quarto ended without making {made}.")


def _with_pandoc(source: Path, templates: Path) -> None:
    def converted(*options: str | Path) -> bytes:
        filters = ("--lua-filter", templates / "crossref.lua", "--citeproc", "--fail-if-warnings")
        common = (source.name, "--from=markdown", "--standalone", "--output=-")
        return _run(source, _pandoc(), *common, *filters, *options)

    contents = ("--toc", "--toc-depth=2") if source.stem == "report" else ()
    for_screens = ("--embed-resources", "--mathml", "--css=style.css", *contents)
    html = converted("--to=html", "--number-sections", *for_screens)
    write_bytes(html, source.with_suffix(".html"))
    word = converted("--to=docx", "--number-sections", "--reference-doc=style.docx")
    write_bytes(word, source.with_suffix(".docx"))
    typeset = source.with_suffix(".typ")
    write_bytes(
        converted("--to=typst-citations", "--template", template_file("pandoc.typ", templates)),
        typeset,
    )
    write_bytes(typst.compile(str(typeset)), source.with_suffix(".pdf"))
    typeset.unlink()


def _render(filled: Filled, templates: Path, source: Path, engine: str) -> None:
    """`engine` is `quarto`, `pandoc`, or `fallback` where pandoc stands in for a failed Quarto."""
    text, figures = filled(engine)
    write_text(text, source)
    folder = source.parent
    shutil.rmtree(folder / "figures", ignore_errors=True)
    copies = {template_file(name, templates): folder / name for name in _ASSETS}
    copies |= {file: folder / "figures" / f"{name}.png" for name, file in figures.items()}
    for original, copy in copies.items():
        write_bytes(original.read_bytes(), copy)
    styles = _run(source, _pandoc(), "--print-default-data-file=reference.docx")
    write_bytes(restyled(styles), folder / "style.docx")
    if engine == "quarto":
        _with_quarto(source)
    else:
        _with_pandoc(source, templates)
    # Both engines print a broken cross-reference and carry on.
    html = source.with_suffix(".html").read_text(encoding="utf-8")
    if broken := sorted(set(re.findall(r">\?@((?:fig|tbl|eq|sec)-[\w-]+)<", html))):
        raise GrilseError(
            f"The report refers to {', '.join(broken)}, which it lacks. Mend {templates}."
        )
    log.info("Rendered %s with %s.", source, "quarto" if engine == "quarto" else "pandoc")


def render(filled: Filled, wanted: str, templates: Path, source: Path) -> None:
    """The folder ends up with all that the source needs, so that a user can edit and render it."""
    if wanted == "quarto" and not shutil.which("quarto"):
        raise GrilseError(
            "`engine` is quarto, but quarto is not on the PATH. Install it, or use `auto`."
        )
    # Quarto would take four times as long over a page of advice, of which there may be hundreds.
    is_page = wanted == "auto" and source.stem == "advice"
    if wanted == "pandoc" or is_page or not shutil.which("quarto"):
        return _render(filled, templates, source, "pandoc")
    try:
        _render(filled, templates, source, "quarto")
    except GrilseError as error:
        if wanted == "quarto":
            raise
        log.warning("%s\nQuarto failed, so grilse falls back on pandoc and Typst.", error)
        _render(filled, templates, source, "fallback")
