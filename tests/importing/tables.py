"""Writes made-up exports, and reads them as popfit import does."""

import csv
import io

from popfit.basics.notices import Findings
from popfit.importing.herds import read_export
from popfit.importing.reading.meanings import ExportWords
from popfit.importing.reading.source import FileHints

FIELDS = ("juveniles", "males", "females", "males_harvest", "females_harvest")
PLAIN = "Herd,Year,Fawns,Bucks,Does,Buck harvest,Doe harvest"
# Simulated. Each row is the year, then the five fields.
ELM = [
    (2019, 356, 138, 646, 242, 16),
    (2020, 393, 168, 670, 303, 36),
    (2021, 414, 191, 655, 276, 54),
    (2022, 474, 205, 660, 304, 60),
    (2023, 440, 189, 733, 319, 122),
    (2024, 365, 296, 821, 400, 344),
]
OAK = [(year, f + 31, m + 47, d - 20, b + 13, c + 9) for year, f, m, d, b, c in ELM]


def figures_of(rows):
    return {year: dict(zip(FIELDS, counts, strict=True)) for year, *counts in rows}


def text_of(headings, rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return f"{headings}\n{text.getvalue()}"


def laid_out(headings, rows_of, years=ELM):
    """`rows_of` turns one year's figures into the table's rows."""
    return text_of(headings, [row for figures in years for row in rows_of(*figures)])


def plain(years=ELM, herd="Elm", **more_herds):
    herds = {herd: years} | more_herds
    return text_of(PLAIN, [(name, *row) for name, rows in herds.items() for row in rows])


def written(folder, *texts, **named):
    files = {f"table{number}": text for number, text in enumerate(texts)} | named
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return [folder / f"{name}.csv" for name in files]


def read(*paths, **hints):
    """The herds by name, and the notes as one text."""
    notes = Findings()
    export = read_export(paths, "deer", FileHints(**hints), ExportWords(), notes)
    return {herd.name: herd for herd in export.herds}, "\n".join(map(str, notes.warnings))
