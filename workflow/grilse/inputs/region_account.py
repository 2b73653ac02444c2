"""The check of every river of a list, for a person to read."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from grilse.config.top_level import PUBLIC_SCORFF
from grilse.errors import GrilseError
from grilse.inputs.account import Account
from grilse.inputs.export import export
from grilse.inputs.region import Member, Region
from grilse.inputs.usual_share import suggested_shares
from grilse.reading.opening import SharedFolders
from grilse.reading.problems import some

_FEW = 10  # Rivers. More than this take a while, and their totals would fill the screen.
# What differs between the rivers that have one problem: rows, years, counts and stages
_PARTICULARS = re.compile(r"\b(rows?|columns?) (?=\d)|\d[\d.,–]*(SW)?|\band\b|\bmore\b|[\W_]")


@dataclass(frozen=True)
class _Checked:
    name: str
    summary: str
    findings: list[str] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    shares: list[str] = field(default_factory=list)  # Suggested for a date


def _counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' if number != 1 else ''}"


def _checked(
    member: Member,
    shared: SharedFolders,
    in_detail: bool,
    out: Path | None,
    share_by: tuple[int, int] | None,
) -> _Checked:
    name = member.entry.name
    try:
        if not (config := member.config):
            raise GrilseError(member.refusal)
        if config.raw == PUBLIC_SCORFF:
            return _Checked(name, "not checked until a run has retrieved its tables")
        raw = Path(config.raw).expanduser()
        account = Account.of(raw, config, listed=member.listed, shared=shared)
    except GrilseError as error:
        problems = [f"Problem: {problem}" for problem in str(error).splitlines()]
        return _Checked(name, f"refused, {_counted(len(problems), 'problem')}", problems)
    if out:
        export(account.checked, raw, out / member.folder)
    summary = f"refused, {_counted(len(account.errors), 'problem')}"
    if not account.errors and (span := account.checked.all_years):
        warnings = f", {_counted(len(account.warnings), 'warning')}" if account.warnings else ""
        summary = f"ready, smolt years {span.first}–{span.last}{warnings}"
    shares = suggested_shares(account.checked, *share_by) if share_by else []
    if in_detail:
        return _Checked(name, summary, [], account.text(True).splitlines()[:-1], shares)
    return _Checked(name, summary, account.findings, account.totals, shares)


def _kind(finding: str, river: str) -> str:
    """Its words, without the river's own name and numbers."""
    words = _PARTICULARS.sub(" ", finding.replace(repr(river), "")).split()
    return " ".join(dict.fromkeys(words))


def _by_river_and_by_kind(rivers: list[_Checked], shown: set[str]) -> Iterator[str]:
    """A finding that several rivers have is given once, after those of single rivers."""
    alike: dict[str, dict[str, str]] = defaultdict(dict)
    for river in rivers:
        for finding in river.findings:
            alike[_kind(finding, river.name)].setdefault(river.name, finding)
    for river in rivers:
        own = [f for f in river.findings if len(alike[_kind(f, river.name)]) == 1]
        if said := own + (river.details if river.name in shown else []) + river.shares:
            yield from (river.name, *(f"  {line}" for line in said))
    for found in (found for found in alike.values() if len(found) > 1):
        (first, finding), is_same = next(iter(found.items())), len(set(found.values())) == 1
        example = "" if is_same else f". This is {first}'s, and --details has the others"
        yield f"{len(found)} rivers: {some(found)}{example}"
        yield f"  {finding}"


def check_region(
    region: Region,
    in_detail: bool,
    out: Path | None,
    tell: Callable[[str], None],
    share_by: tuple[int, int] | None = None,
) -> tuple[str, bool]:
    """The account, and whether any river is refused. Each is exported to a folder of `out`."""
    shared, rivers = SharedFolders(), []
    members, warnings = region.matched(region.rivers_in_tables(shared))
    for number, member in enumerate(members, start=1):
        rivers.append(_checked(member, shared, in_detail, out, share_by))
        if len(members) > _FEW and number % (len(members) // 10 + 1) == 0:
            tell(f"Checked {number} of {len(members)} rivers.")
    shown = [river.name for river in rivers if river.details]
    is_cut = len(shown) > _FEW and not in_detail
    lines = list(_by_river_and_by_kind(rivers, set(shown[:1] if is_cut else shown)))
    lines += [f"Only {shown[0]}'s totals are shown. --details has every river's."] if is_cut else []
    lines += [f"Warning: {warning}" for warning in warnings]
    refused = sum(river.summary.startswith("refused") for river in rivers)
    lines.append(f"{_counted(len(members), 'river')}, of which {refused or 'none'} refused:")
    return "\n".join(lines + [f"  {r.name}: {r.summary}" for r in rivers]), bool(refused)
