"""The `grilse` command."""

import argparse
import io
import shutil
import sys
from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path

from grilse import __version__
from grilse.biology import SMOLT_AGES
from grilse.errors import GrilseError
from grilse.pipeline.paths import ROOT

_STARTER = ("Snakefile", "config", "profiles", "raw/demo", "raw/region")
_WORKBOOK = "raw/my-river/river.xlsx"


def _init(arguments: argparse.Namespace) -> int:
    from grilse.inputs.empty_workbook import write_empty_workbook

    folder, workbook = arguments.folder, arguments.folder / _WORKBOOK
    paths = [path for name in _STARTER for path in (ROOT / name, *(ROOT / name).rglob("*"))]
    copies = {path: folder / path.relative_to(ROOT) for path in paths if path.is_file()}
    if taken := [str(copy) for copy in (*copies.values(), workbook) if copy.exists()]:
        raise GrilseError(
            f"{taken[0]} already exists, so nothing was written. Choose a new folder."
        )
    for path, copy in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    write_empty_workbook(workbook)
    print(
        f"Started an analysis in {folder}. In it, `snakemake --cores 8` runs the simulated river.\n"
        f"For your own, fill in {_WORKBOOK}, or put your files in its place. Then edit "
        f"config/config.yaml, starting with `raw: {Path(_WORKBOOK).parent}`."
    )
    return 0


def _check(arguments: argparse.Namespace) -> int:
    from grilse.config.loading import checked_config, laid_over
    from grilse.inputs.account import Account
    from grilse.inputs.export import export
    from grilse.inputs.region import Region
    from grilse.inputs.region_account import check_region
    from grilse.inputs.usual_share import suggested_shares

    default, raw = Path("config/config.yaml"), arguments.folder
    files = [default, *arguments.configfile] if default.is_file() else arguments.configfile
    given = laid_over(*files)
    config, listed = checked_config(given), None
    if region := Region.of(given, config, raw):
        if not region.single:
            tell = partial(print, file=sys.stderr, flush=True)
            options = arguments.details, arguments.export, tell, arguments.share_by
            text, any_refused = check_region(region, *options)
            print(text)
            return int(any_refused)
        config, raw = region.single, Path(region.single.raw).expanduser()
        listed = region.members[0].listed
    account = Account.of(raw, config, listed=listed)
    print(account.text(arguments.details))
    if arguments.share_by:
        print(*suggested_shares(account.checked, *arguments.share_by), sep="\n")
    if arguments.export:
        written = export(account.checked, raw, arguments.export)
        lacking = " They lack whatever was refused." if account.errors else ""
        print(f"Wrote {len(written)} of the tables to {arguments.export}.{lacking}")
    return int(bool(account.errors))


def _archive(arguments: argparse.Namespace) -> int:
    from grilse.pipeline.archive import write_archive

    print(*write_archive(arguments.folder, arguments.out), sep="\n")
    return 0


def _simulate(arguments: argparse.Namespace) -> int:
    from grilse.simulate.raw_folder import write_region, write_river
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
    if not (0 <= arguments.third_sea_age <= 0.9 and 0 <= arguments.repeat_survival <= 0.6):
        raise GrilseError(
            "Give --third-sea-age from 0 to 0.9, and --repeat-survival from 0 to 0.6."
        )
    if arguments.until and not arguments.region:
        raise GrilseError("--until goes with --region. For one river, give fewer --years.")
    if arguments.region:
        write_region(arguments.folder, arguments.seed, arguments.until)
        print(f"Wrote six simulated rivers to {arguments.folder}.")
        return 0
    if arguments.from_catches or arguments.size_classes or arguments.count_every:
        return _simulate_catches(arguments)
    names = ("years", "size", "h2", "seed", "smolt_ages", "third_sea_age", "repeat_survival")
    given = {n: value for n in names if (value := getattr(arguments, n)) is not None}
    if not arguments.h2:
        given["gene_effect"] = 0.0
    write_river(arguments.folder, Design(**given))
    print(f"Wrote a simulated river to {arguments.folder}.")
    return 0


def _simulate_catches(arguments: argparse.Namespace) -> int:
    from grilse.simulate.angled_river import AngledDesign
    from grilse.simulate.raw_folder import SETTINGS, write_angled_river

    if (
        arguments.count_every < 0
        or arguments.count_every == 1
        or arguments.years < 10
        or arguments.size > 100
    ):
        raise GrilseError(
            "For a river known from catches, give 10 years or more, a size of at most 100, and "
            "--count-every of 2 or more, or 0 for no counts."
        )
    names = ("years", "size", "seed", "smolt_ages", "count_every", "size_classes")
    given = {n: value for n in names if (value := getattr(arguments, n)) is not None}
    write_angled_river(arguments.folder, AngledDesign(**given))
    print(
        f"Wrote a simulated river to {arguments.folder}. Run it with "
        f"`--configfile {arguments.folder / SETTINGS}`."
    )
    return 0


def _mix(text: str) -> dict[int, float]:
    try:
        mix = {int(age): float(share) for age, share in (p.split(":") for p in text.split(","))}
    except ValueError:
        mix = {}
    if not (
        set(mix) <= set(SMOLT_AGES)
        and abs(sum(mix.values()) - 1) < 0.025
        and min(mix.values()) >= 0.01
    ):
        raise argparse.ArgumentTypeError(
            "give ages from 1 to 6, with shares of 0.01 or more that add up to 1, as in 3:0.6,4:0.4"
        )
    return mix


def _month_and_day(text: str) -> tuple[int, int]:
    try:
        day = date.fromisoformat(f"2000-{text}")
    except ValueError:
        raise argparse.ArgumentTypeError("give the month and the day, as in 07-15") from None
    return day.month, day.day


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="grilse", description="Sea age at maturity in a salmon river."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    parsers = {}
    for name, action, summary in (
        ("init", _init, "start an analysis: a Snakefile, config, an example and an empty workbook"),
        ("check", _check, "read a folder of raw tables and list every problem"),
        ("simulate", _simulate, "write a simulated river and its true values"),
        (
            "archive",
            _archive,
            "keep a run's documents, tables, inputs and config, without its fits",
        ),
    ):
        parsers[name] = commands.add_parser(name, help=summary, description=summary)
        parsers[name].add_argument(
            "folder", type=Path, metavar="RESULTS" if name == "archive" else "DIR"
        )
        parsers[name].set_defaults(action=action)
    parsers["archive"].add_argument("out", type=Path, metavar="OUT", help="a new folder")
    parsers["check"].add_argument(
        "--configfile",
        type=Path,
        action="append",
        default=[],
        help="a config with your headings or years",
    )
    parsers["check"].add_argument(
        "--export", type=Path, metavar="OUT", help="write the tables as understood to this folder"
    )
    parsers["check"].add_argument(
        "--details", action="store_true", help="list every analysis, and what those left out need"
    )
    parsers["check"].add_argument(
        "--share-by",
        type=_month_and_day,
        metavar="MM-DD",
        help="suggest the share of a run that has usually been counted or caught by this date",
    )
    for flag, kind, default, summary in (
        ("--years", int, 26, "smolt years"),
        ("--size", float, 1.0, "multiple of the default river's abundance"),
        ("--h2", float, 0.3, "true heritability; at 0 the gene has no effect either"),
        ("--seed", int, 1, "seed of the random numbers"),
        ("--third-sea-age", float, 0.0, "share of the fish that wait which return as 3SW"),
        ("--repeat-survival", float, 0.0, "share of spawners that come back the next year"),
    ):
        parsers["simulate"].add_argument(
            flag, type=kind, default=default, help=f"{summary} (%(default)s)"
        )
    parsers["simulate"].add_argument(
        "--smolt-ages", type=_mix, metavar="MIX", help="usual mix, such as 3:0.3,4:0.5,5:0.2"
    )
    for flag, summary in {
        "--region": "six unlike rivers and their list; it takes only --seed and --until",
        "--from-catches": "a river known from its rod catches and its experts' rates",
        "--size-classes": "such a river, by small, medium and large fish",
    }.items():
        parsers["simulate"].add_argument(flag, action="store_true", help=summary)
    parsers["simulate"].add_argument(
        "--until", type=int, metavar="YEAR", help="with --region, leave out the data of later years"
    )
    parsers["simulate"].add_argument(
        "--count-every",
        type=int,
        default=0,
        metavar="N",
        help="such a river, with its spawners counted every N years",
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
    except MemoryError:
        print(
            "There is not enough memory for this. Free some, or use smaller files.", file=sys.stderr
        )
        return 1
