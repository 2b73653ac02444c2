"""The workbook that `grilse init` writes: a sheet for each table, with its explanation."""

from pathlib import Path

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font

from grilse.reading.cells import column_letters
from grilse.tables.files import atomic
from grilse.tables.schemas import SCHEMAS, SIGHTINGS

_OPENING = (
    "Fill in the sheets that you have data for, below their headings, and leave the others as they "
    "are. One of abundance, trap, spawners and catches is enough. Leave a cell empty if it is not "
    "known, and give 0 if there were none. Point at a heading to see what it means. Then run "
    "`grilse check` on this folder."
)
_TABLES = {
    "abundance": "The estimated run of each year and stage. Adults are counted before any fishing.",
    "trap": "Mark–recapture counts for each year and stage, from which runs are estimated.",
    "sexing": "The fish that were sexed, for each year and stage.",
    "smolt_age": "The smolts that were aged each year, and how many were of each age.",
    "catches": "The adults killed and released, by year and stage. Give 0 for a closed year.",
    "spawners": "The adults counted after the fishery, by year and stage.",
    "catch_rates": "Experts' share of the run that is caught, released fish included. A row "
    "without a year holds for all years.",
    "in_season": "The adults seen so far in the year of the advice, to update its forecast.",
    "growth": "Mean growth in the first summer at sea, for each smolt year.",
    "covariates": "Conditions in each smolt year. Add a column of numbers for each, such as sst.",
    "eggs": "The mean number of eggs of a female, for each year and adult stage.",
    "fish": "A row for each capture of a measured, aged or genotyped fish.",
    "genotypes": "Fish genotyped at a gene of large effect on sea age, such as vgll3.",
    "sizes": "A row for each measured fish, with scale radii for all or lengths for all. The stage "
    "may also be adult. It is not needed if the sheets `fish` and `scale_marks` are filled in.",
    "scale_marks": "A row for each circulus of a fish in the sheet `fish`. Growth needs only those "
    "at sea entry and at the start of the first winter.",
    "fecundity": "A row for each female whose eggs were counted, with one of her two lengths.",
    "juveniles": "A row for each tagged parr of one cohort, and where it was seen again.",
    "fin_clips": "Smolts of that cohort clipped at the upper trap, and sampled at the lower.",
}
_COLUMNS = {
    "year": "The year of capture. A date will do.",
    "smolt_year": "The year in which the fish went to sea.",
    "stage": "smolt, 1SW, 2SW, 3SW or repeat.",
    "mean": "The estimated number of fish.",
    "sd": "Its standard error, in fish. 0 is a complete count.",
    "caught": "Fish taken at the trap.",
    "marked": "Fish released with a mark.",
    "recaptured": "Marked fish in a later sample.",
    "unmarked": "Unmarked fish in that sample.",
    "flow": "Mean flow during the run, in any unit.",
    "females": "The number of females.",
    "males": "The number of males.",
    "river_age": "Winters spent in the river, 1 to 6.",
    "aged": "The number of smolts aged.",
    **{f"age{age}": f"The number of age {age}." for age in range(1, 7)},
    "catch": "The number of fish killed.",
    "released": "The number caught and put back. Leave it empty if that was not recorded.",
    "rate": "The likeliest share, from 0 to 1.",
    "lower": "The lowest share.",
    "upper": "The highest share.",
    "seen": "The fish counted or caught so far, released fish included.",
    "share": "The share of a whole run that such a tally usually is by this date, from 0 to 1.",
    "killed": "The fish killed so far.",
    "increment_mm": "The mean increment of scale radius or of length, in mm.",
    "se_mm": "Its standard error, in mm.",
    "eggs_per_female": "The mean number of eggs.",
    "fish_id": "A name that no other capture has.",
    "fork_length_mm": "Fork length, in mm.",
    "total_length_mm": "Total length, in mm.",
    "sex": "female or male.",
    "scale_radius_mm": "The scale's whole radius, in mm.",
    "tag": "The fish's tag, the same at every capture.",
    "genotype": "EE, EL or LL. E is the early allele.",
    "count": "The number of fish. Empty means one.",
    "entry_mm": "Its size on entering the sea, in mm.",
    "summer_mm": "Its size at the end of its first summer at sea, in mm.",
    "circulus": "Its number, from the centre outwards.",
    "radius_mm": "Its distance from the centre, in mm.",
    "mark": "Empty, transition, winter_start or winter_end.",
    "eggs": "The number of eggs.",
    "region": "Where she was caught.",
    "tagged_at": "0+ or 1+.",
    **dict.fromkeys(SIGHTINGS, "1 if the fish was seen so, and 0 if not."),
}


def write_empty_workbook(path: Path) -> None:
    book, bold = Workbook(), Font(bold=True)
    about = book.worksheets[0]
    about.title = "About"
    about.append(["How to", _OPENING])
    for name, schema in SCHEMAS.items():
        about.append([name, _TABLES[name]])
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for place, column in enumerate(schema.columns):
            cell, whole = (
                sheet.cell(1, place + 1, column.name),
                sheet.column_dimensions[column_letters(place)],
            )
            note = _COLUMNS[column.name] + (" It may be left empty." if column.optional else "")
            cell.font, whole.width = bold, max(len(column.name) + 4, 12)
            cell.comment = Comment(
                note if place else f"{_TABLES[name]}\n\n{note}", "grilse", 140, 320
            )
            if column.kind == "text":  # Or a long tag would be rounded
                whole.number_format = "@"
    about.column_dimensions["A"].width, about.column_dimensions["B"].width = 14, 100
    for name, words in about.iter_rows():
        name.font, name.alignment = bold, Alignment(vertical="top")
        words.alignment = Alignment(wrap_text=True, vertical="top")
    with atomic(path) as scratch:
        book.save(scratch)
