"""What is wrong with a user's files, collected so that it can all be said at once."""

from dataclasses import dataclass, field

import pandas as pd

_SHOWN = 10  # Rows listed for one kind of problem in one column


@dataclass
class Findings:
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    ignored: dict[str, list[str]] = field(default_factory=dict)  # Headings, by file


@dataclass(frozen=True)
class FileFindings:
    """Adds to `findings` in the name of one file."""

    findings: Findings
    file: str

    def error(self, message: str, row: int | None = None, column: str | None = None) -> None:
        place = [
            self.file,
            *([f"row {row}"] if row else []),
            *([f"column {column}"] if column else []),
        ]
        self.findings.errors.append(f"{', '.join(place)}: {message}")

    def warn(self, message: str) -> None:
        self.findings.warnings.append(f"{self.file}: {message}")

    def rows(self, bad: pd.DataFrame, column: str, message: str) -> None:
        """An error for each row of `bad`, whose cells fill the message's braces."""
        for row, cells in bad.head(_SHOWN).iterrows():
            self.error(message.format_map(cells), row, column)
        if len(bad) > _SHOWN:
            more = len(bad) - _SHOWN
            self.error(
                f"the same in {more:,} more rows, down to row {bad.index[-1]}.", None, column
            )
