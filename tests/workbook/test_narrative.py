"""Every word that a person writes on the JCR tab is printed."""

import datetime
import random
from pathlib import Path

import docx
import pytest

import popfit
from popfit.basics.notices import Findings
from popfit.herd.data import FEMALES
from popfit.presentation.document import Heading, Item, Listing, Paragraph, Table
from popfit.presentation.herd.narrative import narrative
from popfit.presentation.prose import prose_blocks
from popfit.workbook.jcr_reader import read_jcr
from popfit.xlsx.sheet import Cell, ErrorValue, Sheet
from tests.support.control import ESTIMATES, control, down
from tests.support.documents import first_missing, text_of
from tests.support.workbooks import saved

BOX = [["Hunt areas"], ["Management strategy"], ["Prepared by"], ["Agency"]]
EFFORT = [["Year", "Hunters", "Active licenses", "Recreation days"], [2024, 900, 950, 4000]]


def read(*rows):
    """The entries, and the code and cell of each warning."""
    cells = {
        (row, column): Cell("JCR", row, column, float(value) if isinstance(value, int) else value)
        for row, values in enumerate(rows, 1)
        for column, value in enumerate(values, 1)
        if value is not None
    }
    entries = read_jcr(Sheet("JCR", cells), False, findings := Findings())
    assert not findings.errors
    return entries, [(notice.code, notice.cell) for notice in findings.warnings]


def printed(*rows):
    """The blocks of a narrative typed into the usual tab. A table is its headings and rows."""
    entries, warnings = read(*BOX, ["Narrative"], *rows, *EFFORT)
    assert (warnings, entries.effort["hunters"]) == ([], {2024: 900})
    assert not (entries.hunt_areas or entries.strategy or entries.prepared_by or entries.agency)
    return [
        [[column.full_heading for column in block.columns], *block.rows]
        if isinstance(block, Table)
        else block
        for block in prose_blocks(entries.narrative)
    ]


@pytest.mark.parametrize("seed", range(20))
def test_no_word_is_lost_whatever_the_rows_look_like(seed):
    pick = random.Random(seed).choice
    texts = [
        *("Management Strategy", "Hunt Area", "Agency: BLM", "Narrative", "Prepared by", "Year"),
        *("Licenses", "Notes", "a | b", "Dry.\nVery dry.", "Quota", "Long text, " * 9, 2024, 350),
    ]
    rows = [[pick([None, pick(texts)]) for _ in range(pick([0, 1, 3, 5]))] for _ in range(12)]
    said = [
        " ".join(cell for row in block for cell in row) if isinstance(block, list) else block.text
        for block in printed(*rows, [])
    ]
    words = " ".join(str(cell) for row in rows for cell in row if cell).split()
    assert set(words) <= set(" ".join(said).split())


def test_rows_that_look_like_labels_and_text_in_further_columns():
    long = "Snow lay on the winter range from November until late in April, as deep as ever."
    assert printed(
        ["Management Strategy"],
        [None, None, "We will cut doe licenses."],
        [],
        ["Weather", None, long],
        ["1.", "Count"],
        ["2.", "Classify"],
        ["Agency:", "BLM agrees."],
    ) == [
        Heading("Management Strategy"),
        Paragraph("We will cut doe licenses."),
        Heading("Weather"),
        Paragraph(long),
        Listing([Item("Count", "1."), Item("Classify", "2.")]),
        Paragraph("Agency: BLM agrees."),
    ]


def test_tables_with_gaps_subheadings_and_none_or_two_rows_of_headings():
    assert printed(
        ["2025 Hunting Seasons"],
        ["Hunt Area", "Dates", None, "Quota"],
        [None, "Opens", "Closes"],
        [7, "Oct 1", "Oct 15", 300],
        ["Archery"],
        [8, "Sep 1", None, 25],
        [],
        ["Total", None, None, 325],
        [],
        ["Year", "Hunters", "Active licenses", "Recreation days", "Success"],
        [2024, 1, 2, 3, "4 | 5"],
        ["That is all."],
        ["Bucks", None, 5],
        ["Does", None, 6],
    ) == [
        Heading("2025 Hunting Seasons"),
        [
            ["Hunt Area", "Dates: Opens", "Dates: Closes", "Quota"],
            ["7", "Oct 1", "Oct 15", "300"],
            ["Archery", "", "", ""],
            ["8", "Sep 1", "", "25"],
            ["Total", "", "", "325"],
        ],
        [[*EFFORT[0], "Success"], ["2024", "1", "2", "3", "4 | 5"]],
        Paragraph("That is all."),
        [["", ""], ["Bucks", "5"], ["Does", "6"]],
    ]


@pytest.mark.parametrize("text", ["Area\tQuota\n7\t300", "|Area|Quota|\n|---|--:|\n|7|300|"])
def test_a_table_pasted_into_one_cell(text):
    assert printed([text]) == [[["Area", "Quota"], ["7", "300"]]]
    assert printed(["1.\tCount\n2.\tFly"]) == [Listing([Item("Count", "1."), Item("Fly", "2.")])]


@pytest.mark.parametrize(
    "rows",
    [
        [["Hunt areas"], ["7, 8"], ["Agency"], ["Parks"], ["Narrative"], ["Dry."]],
        [["Hunt areas"], [None, None, "7, 8"], ["Agency", None, "Parks"], ["Narrative", "Dry."]],
        [["Hunt areas", "Agency", "Narrative"], ["7, 8", "Parks", "Dry."]],
        [["Narrative", "Dry."], ["Hunt areas", "7, 8"], ["Agency: Parks"], ["Prepared by"]],
        [["Hunt areas: 7, 8"], ["Agency", "Parks"], ["Narrative: Dry."]],
    ],
)
def test_details_beside_or_below_their_labels(rows):
    entries, warnings = read(*rows)
    assert (entries.hunt_areas, entries.agency, entries.narrative) == ("7, 8", "Parks", "Dry.")
    assert warnings == []


def test_a_narrative_below_the_effort_table_is_not_read_as_effort():
    entries, _ = read(*EFFORT, ["Narrative", "Dry."], ["Year", "Quota"], [2025, 50])
    assert (entries.effort["hunters"], "| 2025 | 50 |" in entries.narrative) == ({2024: 900}, True)


def test_a_long_narrative_and_one_that_ends_like_a_label():
    assert printed(*[["Dry."]] * 150) == [Paragraph("Dry.")] * 150
    assert read(["Narrative"], ["Ask the"], ["Agency"])[0].narrative == "Ask the\nAgency"


def test_a_short_table_of_long_cells_comes_in_parts_that_fit_a_page():
    rows = [[str(area), "word " * 100 + "end"] for area in range(11)]
    parts = printed(["Area", "Limits"], *rows)
    assert [row for part in parts for row in part[1:]] == rows
    assert [(part[0], len(part)) for part in parts] == [(["Area", "Limits"], n) for n in (6, 6, 2)]


def test_a_table_of_seasons_is_not_taken_for_effort():
    seasons = [["Year", "Area", "Licenses"], [2025, 7, 300], [2025, 8, 25], ["The end."]]
    entries, warnings = read(["Narrative"], *seasons)
    assert (entries.effort, warnings, entries.narrative.count("2025")) == ({}, [], 2)


def test_text_that_cant_be_printed_is_named():
    rows = [["Narrative", "Dry."], *EFFORT, [], ["And so the story goes on."], ["Note: I must ask"]]
    assert read(*rows)[1] == [("unprinted-text", "JCR!A5")]


def test_a_bullet_that_excel_took_for_a_formula():
    cells = [Cell("JCR", 1, 1, "Narrative"), Cell("JCR", 1, 2, ErrorValue("#NAME?"), "- roads")]
    sheet = Sheet("JCR", {(cell.row, cell.column): cell for cell in cells})
    assert read_jcr(sheet, False, Findings()).narrative == "- roads"


@pytest.mark.parametrize("release", [None, "0.1.0", "0.2.0"])
def test_a_seasons_table_and_figures_in_every_format(release, tmp_path):
    rows = [
        ["Narrative", "In { next  year }, see {appendix b} and {populaton}."],
        [None, "Area", "Opens", "Quota", "Success", "Fee"],
        [None, 7, datetime.date(2024, 10, 15), 1200, 0.456, 42.5],
    ]
    book = control(JCR=rows)
    formats = {"C3": "mmm d", "D3": "#,##0", "E3": "0%", "F3": '"$"0.00'}
    for cell, code in formats.items():
        book["JCR"][cell].number_format = code
    path = saved(book, tmp_path / "herd.xlsx")
    templates = release and Path(__file__).parents[1] / "data" / f"templates-{release}"
    options = {"report": "html,pdf,docx", "templates": templates, "brief": True}
    analysis = popfit.run(path, quick=True, **options)
    assert [(w.code, w.cell) for w in analysis.inputs.warnings] == [
        ("unknown-figure", "JCR!B1")
    ] * 2
    assert "Did you mean 'population'?" in analysis.inputs.warnings[1].message
    seasons = ["7", "Oct 15", "1,200", "46%", "$42.50"]
    words = ["In 2025, see {appendix b} and {populaton}.", *rows[1][1:], *seasons, "Charts"]
    for ending in (".html", ".pdf", ".docx"):
        assert first_missing(words, text_of(path.with_suffix(ending))) is None
    assert "<td>1,200</td>" in path.with_suffix(".html").read_text(encoding="utf-8")
    tables = docx.Document(path.with_suffix(".docx")).tables
    assert seasons in [[cell.text for cell in table.rows[-1].cells] for table in tables]


def test_the_advised_harvest_and_dashes_without_an_estimate(tmp_path):
    names = "{advised harvest} {advised female harvest} {integrated estimate} {model} {population}"
    path = saved(control(JCR=[["Narrative", names]]), tmp_path / "herd.xlsx")
    view = popfit.analyse(popfit.read(path), quick=True).view
    harvest = view.result.advice.harvest
    assert narrative(view)[-1].text.startswith(f"{sum(harvest):,} {harvest[FEMALES]:,} ")
    unhunted = down("H", 0) | down("K", 0) | down("L", 0) | dict.fromkeys(ESTIMATES)
    path = saved(control(unhunted, JCR=[["Narrative", names]]), path)
    view = popfit.analyse(popfit.read(path), quick=True).view
    assert narrative(view)[-1].text == "– – – – –"


def test_a_table_of_seasons_is_not_taken_for_a_missing_effort_table():
    seasons = [["Year", "Hunt area", "Opens", "Licenses", "Days"], [2025, 7, "Oct 15", 300, 14]]
    entries, warnings = read(["Narrative"], *seasons, [2025, 8, "Oct 1", 200, 9], ["The end."])
    assert (warnings, entries.effort, entries.narrative[-8:]) == ([], {}, "The end.")


@pytest.mark.parametrize("text", ["Dry year.", "Note that the winter was hard."])
def test_any_text_below_the_effort_table_is_named(text):
    _, warnings = read(*BOX, ["Narrative"], ["Text."], *EFFORT, [], [text])
    assert ("unprinted-text", "JCR!A10") in warnings


def test_a_pasted_table_keeps_a_row_with_one_filled_cell():
    (table,) = prose_blocks("Area\tQuota\n7\t300\nArchery\t\n8\t200")
    assert table.rows == [["7", "300"], ["Archery", ""], ["8", "200"]]
