"""The check of every river of a list, for a person to read."""

from pathlib import Path

from grilse.config.top_level import PUBLIC_SCORFF
from grilse.errors import GrilseError
from grilse.inputs.account import Account
from grilse.inputs.export import export
from grilse.inputs.region import Member, Region
from grilse.reading.opening import SharedFolders


def _counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' if number != 1 else ''}"


def _checked(
    member: Member, shared: SharedFolders, in_detail: bool, out: Path | None
) -> tuple[list[str], str]:
    """What there is to say of one river, and its line of the summary."""
    try:
        if not (config := member.config):
            raise GrilseError(member.refusal)
        if config.raw == PUBLIC_SCORFF:
            return [], "not checked until a run has retrieved its tables"
        raw = Path(config.raw).expanduser()
        account = Account.of(raw, config, shared=shared if member.shares_tables else None)
    except GrilseError as error:
        problems = str(error).splitlines()
        return [
            f"Problem: {problem}" for problem in problems
        ], f"refused, {_counted(len(problems), 'problem')}"
    if out:
        export(account.checked, raw, out / member.folder)
    said = account.text(True).splitlines()[:-1] if in_detail else account.findings
    if account.errors or not (span := account.checked.all_years):
        return said, f"refused, {_counted(len(account.errors), 'problem')}"
    warnings = f", {_counted(len(account.warnings), 'warning')}" if account.warnings else ""
    return said, f"ready, smolt years {span.first}–{span.last}{warnings}"


def check_region(region: Region, in_detail: bool, out: Path | None) -> tuple[str, bool]:
    """The account, and whether any river is refused. Each is exported to a folder of `out`."""
    shared, lines, summary = SharedFolders(), [], {}
    members, warnings = region.matched(region.rivers_in_tables(shared))
    for member in members:
        said, summary[member.entry.name] = _checked(member, shared, in_detail, out)
        lines += [member.entry.name, *(f"  {line}" for line in said)] if said else []
    lines += [f"Warning: {warning}" for warning in warnings]
    refused = sum(line.startswith("refused") for line in summary.values())
    lines.append(f"{_counted(len(members), 'river')}, of which {refused or 'none'} refused:")
    return "\n".join(lines + [f"  {name}: {line}" for name, line in summary.items()]), bool(refused)
