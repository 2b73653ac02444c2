"""Rendering the report with Quarto or, where that cannot be had, with pandoc and Typst."""

import logging
import re
import shutil
import subprocess
from pathlib import Path

from grilse.errors import GrilseError
from grilse.files import atomic, write_text
from grilse.report.results import Results
from grilse.report.source import fill

log = logging.getLogger(__name__)

_ASSETS = ("references.bib", "style.css", "style.typ")


def _run(source: Path, *command: str | Path) -> None:
    done = subprocess.run(
        command, cwd=source.parent, capture_output=True, encoding="utf-8", check=False
    )
    if done.returncode:
        raise GrilseError(f"{Path(command[0]).name} could not render {source}:\n{done.stderr}")
    if done.stderr.strip():
        log.info("%s", done.stderr.strip())


def _with_quarto(source: Path) -> None:
    for target in ("html", "typst"):
        _run(source, "quarto", "render", source.name, "--to", target)


def _with_pandoc(source: Path, templates: Path) -> None:
    import pypandoc
    import typst

    pandoc: list[str | Path] = [
        pypandoc.get_pandoc_path(),
        source.name,
        "--from=markdown",
        "--standalone",
    ]
    pandoc += ["--lua-filter", templates / "crossref.lua", "--citeproc", "--fail-if-warnings"]
    with atomic(source.with_suffix(".html")) as html:
        options = (
            "--embed-resources",
            "--mathml",
            "--css=style.css",
            "--number-sections",
            *("--toc", "--toc-depth=2") * (source.stem == "report"),
        )
        _run(source, *pandoc, "--to=html", *options, "--output", html.name)
    with atomic(source.with_suffix(".pdf")) as pdf:
        _run(
            source,
            *pandoc,
            "--to=typst-citations",
            "--template",
            templates / "pandoc.typ",
            f"--output={source.stem}.typ",
        )
        pdf.write_bytes(typst.compile(str(source.with_suffix(".typ"))))
        source.with_suffix(".typ").unlink()


def choose_engine(wanted: str) -> str:
    has_quarto = shutil.which("quarto") is not None
    if wanted == "quarto" and not has_quarto:
        raise GrilseError(
            "`engine` is quarto, but quarto is not on the PATH. Install it, or use `auto`."
        )
    return "quarto" if has_quarto and wanted != "pandoc" else "pandoc"


def write_report(results: Results, templates: Path, folder: Path, document: str = "report") -> None:
    """The folder ends up with all that the source needs, so that a user can edit and render it."""
    engine = choose_engine(results.config.engine)
    text, figures = fill(results, templates, document, engine)
    write_text(text, source := folder / f"{document}.qmd")
    shutil.rmtree(folder / "figures", ignore_errors=True)
    copies = {templates / name: folder / name for name in _ASSETS}
    copies |= {results.figure_file(name): folder / "figures" / f"{name}.png" for name in figures}
    for original, copy in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original, copy)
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
    log.info("Rendered %s with %s.", source.with_suffix(".html"), engine)
