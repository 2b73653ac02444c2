"""The `grilse` command."""

import argparse
import io
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from grilse import __version__
from grilse.errors import GrilseError
from grilse.project import ROOT

_STARTER = ("Snakefile", "config", "profiles", "raw/demo")


def _init(arguments: argparse.Namespace) -> int:
    folder = arguments.folder
    paths = [path for name in _STARTER for path in (ROOT / name, *(ROOT / name).rglob("*"))]
    copies = {path: folder / path.relative_to(ROOT) for path in paths if path.is_file()}
    if taken := [str(copy) for copy in copies.values() if copy.exists()]:
        raise GrilseError(
            f"{taken[0]} already exists, so nothing was written. Choose a new folder."
        )
    for path, copy in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    print(
        f"Started an analysis in {folder}. In it, `snakemake --cores 8` runs the simulated river."
    )
    return 0


def _check(arguments: argparse.Namespace) -> int:
    from grilse.inputs.check import account, check_folder
    from grilse.settings import read_config

    default = Path("config/config.yaml")
    config = read_config(*[default] * default.is_file(), *arguments.configfile)
    checked = check_folder(arguments.folder, config.reading, config.window)
    print(account(checked))
    return int(bool(checked.findings.errors))


def _simulate(arguments: argparse.Namespace) -> int:
    from grilse.simulate.folder import write_river
    from grilse.simulate.river import Design

    if arguments.folder.exists() and any(arguments.folder.iterdir()):
        raise GrilseError(
            f"{arguments.folder} is not empty, so nothing was written. Choose a new folder."
        )
    if not (
        6 <= arguments.years <= 390
        and 0 <= arguments.h2 <= 1
        and 0.02 <= arguments.size <= 1000
        and arguments.seed >= 0
    ):
        raise GrilseError(
            "Give 6 to 390 years, h2 from 0 to 1, a size of 0.02 to 1000 and a seed of 0 or more."
        )
    design = Design(
        years=arguments.years, size=arguments.size, h2=arguments.h2, seed=arguments.seed
    )
    write_river(arguments.folder, design)
    print(f"Wrote a simulated river to {arguments.folder}.")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="grilse", description="Sea age at maturity in a salmon river."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    parsers = {}
    for name, action, summary in (
        ("init", _init, "start an analysis: a Snakefile, config, profiles and an example river"),
        ("check", _check, "read a folder of raw tables and list every problem"),
        ("simulate", _simulate, "write a simulated river and its true values"),
    ):
        parsers[name] = commands.add_parser(name, help=summary, description=summary)
        parsers[name].add_argument("folder", type=Path, metavar="DIR")
        parsers[name].set_defaults(action=action)
    parsers["check"].add_argument(
        "--configfile",
        type=Path,
        action="append",
        default=[],
        help="a config with your headings or years",
    )
    for flag, kind, default, summary in (
        ("--years", int, 26, "smolt years"),
        ("--size", float, 1.0, "multiple of the default river's abundance"),
        ("--h2", float, 0.3, "true heritability"),
        ("--seed", int, 1, "seed of the random numbers"),
    ):
        parsers["simulate"].add_argument(
            flag, type=kind, default=default, help=f"{summary} (%(default)s)"
        )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # A terminal may lack a table's characters.
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = _parser().parse_args(argv)
    try:
        return arguments.action(arguments)
    except (GrilseError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
