"""Ordinary workbooks give the clean result, and bad ones a list of problems."""

import copy

import numpy as np
import pytest
from openpyxl.styles import PatternFill

import popfit
from tests.support.herds import guide_example, herd_data, piceance
from tests.support.workbooks import (
    blank,
    edited,
    herd_book,
    plain_book,
    problems,
    quick,
    repacked,
    saved,
)

KEYS = (
    "juveniles",
    "yearling_males",
    "adult_males",
    "females",
    "juvenile_harvest",
    "male_harvest",
    "female_harvest",
)
GROUPS = ["Year", "Classification Counts", None, None, None, "Harvest", None, None]
HEADINGS = [None, "Juv", "Yrl Male", "2+ Male", "Females", "Juv", "Total Males", "Females"]
BOX = [["Species:", "Elk"], ["Total Bulls Adjustment Factor", 1], []]


def body(spell=lambda value: value, missing=None):
    rows = guide_example()["rows"]
    return [
        [row["year"], *(spell(row[key]) if key in row else missing for key in KEYS)] for row in rows
    ]


def retyped(change):
    return [[change(text) if text else text for text in row] for row in (GROUPS, HEADINGS)]


ONE_ROW = [
    "Yr",
    "Calves",
    "Spikes",
    "Adult bulls",
    "Cows",
    "Calf harvest",
    "Bull Harv.",
    "CowHarvest",
]
BARE_BOX = [["INPUT"], ["Elk", None, "Staff"], ["Example", None, "2/15/2026"], [], BOX[1], []]


def text_under_formulas():
    book = herd_book(guide_example())
    sheet = book["DataInput"]
    for row in range(11, 29):
        sheet[f"C{row}"] = str(sheet[f"C{row}"].value or "NA")
        sheet[f"Y{row}"] = f"=B{row}/F{row}*100"
        sheet[f"B{row}"] = sheet[f"B{row}"].value or "n/a"
    return book


ORDINARY = {
    "text under formulas": text_under_formulas,
    "second generation": lambda: plain_book([*BOX, GROUPS, HEADINGS, *body()]),
    "first generation": lambda: plain_book([GROUPS, HEADINGS, *body()], Summary=BOX),
    "bare box": lambda: plain_book([*BARE_BOX, GROUPS, HEADINGS, *body()]),
    "capitals": lambda: plain_book([*BOX, *retyped(str.upper), *body()], "DATA INPUT"),
    "spacing": lambda: plain_book(
        [*BOX, *retyped(lambda t: f" {t}\n".replace(" ", "  ")), *body()], "data_input "
    ),
    "one heading row": lambda: plain_book(
        [["Harvest and counts, 1993-2010"], *BOX, ONE_ROW, *body()], "Data"
    ),
    "moved columns": lambda: plain_book(
        [*BOX, *(["Notes", *row[::-1]] for row in [ONE_ROW, *body()])]
    ),
    "numbers as text": lambda: plain_book(
        [*BOX, GROUPS, HEADINGS, *body(lambda v: f"{v:,} ", "n/a")]
    ),
    "formulas": lambda: plain_book([*BOX, GROUPS, HEADINGS, *body(lambda v: f"={v}-1+1", '=""')]),
    "zeros for no survey": lambda: plain_book([*BOX, GROUPS, HEADINGS, *body(missing=0)]),
    "gap between headings": lambda: plain_book([*BOX, GROUPS, [], HEADINGS, *body()]),
    "newest first": lambda: plain_book([*BOX, GROUPS, HEADINGS, *body()[::-1]]),
    "notes rows": lambda: plain_book(
        [
            *BOX,
            GROUPS,
            HEADINGS,
            *body()[:5],
            [],
            [None, "Boundary changed"],
            ["See the memo"],
            *body()[5:],
            ["Average", *[50] * 7],
        ]
    ),
    "unused rows": lambda: plain_book(
        [
            *BOX,
            GROUPS,
            HEADINGS,
            *body(),
            *([year, 0, 0, 0, "=1/0", 0, 0, 0] for year in range(2011, 2026)),
        ]
    ),
    "popfit new": lambda: herd_book(guide_example()),
}


@pytest.mark.parametrize("form", ORDINARY)
def test_ordinary_forms_give_the_clean_data(tmp_path, form):
    herd = popfit.read(saved(ORDINARY[form](), tmp_path / "herd.xlsx")).data.herd
    data, expected = herd.data.between(1993, 2010), herd_data(guide_example())
    assert (data.species.name, data.assumptions, herd.n) == ("elk", expected.assumptions, 30)
    assert (herd.years[0], herd.years[-1], herd.at_recent_rates.sum()) == (1993, 2012, 2)
    np.testing.assert_allclose(data.harvest, expected.harvest)
    for name in ("juvenile_ratio", "male_ratio"):
        np.testing.assert_allclose(getattr(data, name).value, getattr(expected, name).value)
        np.testing.assert_allclose(getattr(data, name).se, getattr(expected, name).se)


def test_the_guides_ratio_and_its_se(sample):
    ratio = popfit.read(sample("guide-example-herd")).data.herd.data.juvenile_ratio
    assert (ratio.value[0], ratio.se[0]) == pytest.approx((44.19, 4.97), abs=0.005)


def test_a_typed_ratio_wins_over_the_counts(sample):
    inputs = popfit.read(edited(sample("guide-example-herd"), {"Y11": 60}))
    assert inputs.data.herd.juvenile_ratio[0] == 60
    assert ("ratio-differs", "DataInput!Y11") in [(w.code, w.cell) for w in inputs.warnings]


def test_blue_rows_are_proposals_and_not_the_jcr_year(tmp_path):
    herd = copy.deepcopy(guide_example())
    herd["rows"].append(
        {"year": 2011, "juvenile_ratio": 40, "male_harvest": 30, "female_harvest": 5}
    )
    book = herd_book(herd)
    book["DataInput"]["Y29"].fill = PatternFill("solid", fgColor="FF99CCFF")
    assert popfit.read(saved(book, tmp_path / "herd.xlsx")).data.herd.jcr_year == 2010


def test_a_sheet_formatted_to_the_last_row_is_ordinary(sample):
    path = sample("guide-example-herd")
    rows = b"".join(
        b'<row r="%d" s="1" customFormat="1"><c r="A%d" s="1"/></row>' % (n, n)
        for n in range(100, 1_048_577)
    )
    repacked(
        path,
        {
            "xl/worksheets/sheet1.xml": lambda xml: xml.replace(
                b"</sheetData>", rows + b"</sheetData>"
            )
        },
    )
    assert popfit.run(path, quick=True, report="none").to_dict()["jcr"][
        "population"
    ] == pytest.approx(401, abs=1)


BAD_CELLS = {
    "Q11": (None, "missing-se"),
    "U12": (0, "missing-se"),
    "K13": (-5, "negative"),
    "P14": (48, "not-a-rate"),
    "L15": ("lots", "unreadable"),
    "A16": (1985, "repeated-year"),
    "C3": ("Elck", "unknown-species"),
    "H4": (250, "bad-assumption"),
    "K20": ("#REF!", "unreadable"),
}


def test_all_problems_are_listed_at_once_and_nothing_is_written(sample, cli):
    path = edited(sample(), {cell: value for cell, (value, _) in BAD_CELLS.items()})
    found = problems(path)
    assert {cell: p.code for cell, p in found.items()} == {
        f"DataInput!{c}": code for c, (_, code) in BAD_CELLS.items()
    }
    assert "Did you mean 'elk'" in found["DataInput!C3"].message
    before = path.read_bytes()
    for command in ("check", "run"):
        ran = cli(command, path)
        assert ran.status == 1
        assert all(f"DataInput!{cell}: " in ran.out + ran.err for cell in BAD_CELLS)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])


def test_a_skipped_year_is_named(tmp_path):
    rows = [*BOX, GROUPS, HEADINGS, *body()[:3], *body()[4:]]
    assert (
        "1996 is missing"
        in problems(saved(plain_book(rows), tmp_path / "a.xlsx"))["DataInput!A9"].message
    )


def test_two_tabs_that_could_be_the_input_are_not_guessed_between(tmp_path):
    rows = [*BOX, GROUPS, HEADINGS, *body()]
    path = saved(
        plain_book(rows, "DataInput 2024", **{"DataInput 2025": rows}), tmp_path / "a.xlsx"
    )
    assert [problem.code for problem in problems(path).values()] == ["ambiguous-tab"]


@pytest.mark.parametrize(
    ("cells", "code", "cell"),
    [
        ({"E11": 300}, "total-mismatch", "E11"),
        ({"H12": None, "K12": None, "L12": None}, "no-harvest", "K12"),
        ({"L13": 900}, "tenfold-jump", "L13"),
        ({"H4": 0.4}, "unusual-assumption", "H4"),
        ({"T12": 0.5, "U12": 0.05}, "outside-bounds", "T12"),
    ],
)
def test_suspicious_input_gets_a_warning(sample, cells, code, cell):
    path = sample("guide-example-herd")
    assert code not in [warning.code for warning in popfit.read(path).warnings]
    warnings = popfit.read(edited(path, cells)).warnings
    assert (code, f"DataInput!{cell}") in [(warning.code, warning.cell) for warning in warnings]


def test_another_species_runs_as_deer_once_it_has_bounds(sample):
    path = edited(sample("guide-example-herd"), {"C3": "Reindeer"})
    assert problems(path)["DataInput!C3"].code == "unknown-species"
    result = quick(path, juvenile_bounds=(0.5, 0.95), adult_bounds=(0.8, 0.98))
    assert result["models"]["CJ,CA"]["fit"] == pytest.approx(84.274, abs=0.01)


@pytest.mark.parametrize("species", ["deer", "elk", "pronghorn"])
def test_a_blank_workbook_only_lacks_data(tmp_path, species):
    found = problems(saved(blank("herd", species), tmp_path / "new.xlsx"))
    assert [(cell, problem.code) for cell, problem in found.items()] == [
        ("DataInput!A11", "no-data")
    ]


@pytest.mark.parametrize("unit", ["Wounding Creek", "Area", "Summer Survival"])
def test_a_herd_may_be_named_like_a_label(tmp_path, unit):
    assert popfit.read(saved(herd_book(piceance(), unit), tmp_path / "a.xlsx")).about.unit == unit
