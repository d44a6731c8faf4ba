"""Exports as agencies keep them. Each holds the made-up herd Elm, laid out in another way."""

import datetime

import openpyxl
import pytest

from popfit.basics.notices import PopfitError
from tests.importing.tables import (
    ELM,
    OAK,
    PLAIN,
    figures_of,
    laid_out,
    plain,
    read,
    text_of,
    written,
)

MEASURES = ("Fawns", "Bucks", "Does", "Buck harvest", "Doe harvest")
COUNTS = ",".join(MEASURES)


def thirds(*counts):
    return [count // 3 for count in counts], [count - count // 3 for count in counts]


def by_area(year, *counts, labels=(1, 2)):
    return [
        ("Elm", label, year, *part) for label, part in zip(labels, thirds(*counts), strict=True)
    ]


def across(headings, rows):
    years = ",".join(str(row[0]) for row in ELM)
    columns = [[row[index] for row in ELM] for index in range(1, 6)]
    return text_of(
        f"{headings},{years}", [(*row, *c) for row, c in zip(rows, columns, strict=True)]
    )


# The table, and what its notes must say once.
SAME_AS_ELM = {
    "a totals query": (
        laid_out(
            "HerdUnit,BioYear,SumOfFawns,SumOfBucks,Sum of Does,SUMOFBUCK_HARV,SumOfDoeHarvest",
            lambda *row: [("Elm", *row)],
        ),
        None,
    ),
    "young by sex": (
        laid_out(
            "Herd,Year,Buck fawns,Doe fawns,Bucks,Does,Buck harvest,Doe harvest",
            lambda y, f, *rest: [("Elm", y, 100, f - 100, *rest)],
        ),
        "Added up 'Buck fawns' and 'Doe fawns'",
    ),
    "young by sex, some unsexed": (
        laid_out(
            "Herd,Year,calf_m,calf_f,calf_unk,Bulls,Cows,Bull harvest,Cow harvest",
            lambda y, f, *rest: [("Elm", y, 10, 20, f - 30, *rest)],
        ),
        "Added up 'calf_m', 'calf_f' and 'calf_unk'",
    ),
    "young by sex, beside their total": (
        laid_out(
            f"Herd,Year,Male fawns,Female fawns,{COUNTS}",
            lambda y, f, *rest: [("Elm", y, 100, f - 100, f, *rest)],
        ),
        "'Fawns' includes 'Male fawns' and 'Female fawns'",
    ),
    "females by age": (
        laid_out(
            "Herd,Year,Fawns,Bucks,Yearling does,Adult does,Buck harvest,Doe harvest",
            lambda y, f, m, d, *rest: [("Elm", y, f, m, 90, d - 90, *rest)],
        ),
        "Added up 'Yearling does' and 'Adult does'",
    ),
    "weapons in columns": (
        laid_out(
            "Herd,Year,Fawns,Bucks,Does,Archery buck harvest,Rifle buck harvest,Doe harvest",
            lambda y, f, m, d, b, c: [("Elm", y, f, m, d, 40, b - 40, c)],
        ),
        "as the harvest of males",
    ),
    "hunt areas": (laid_out(f"Herd,Hunt area,Year,{COUNTS}", by_area), "over 'Hunt area'"),
    "hunt areas that spell the herd differently": (
        laid_out(f"Herd,Hunt area,Year,{COUNTS}", by_area).replace("Elm,2,2022", "ELM,2,2022"),
        "taken as one herd, named Elm.",
    ),
    "units of a DAU": (laid_out(f"DAU,GMU,Year,{COUNTS}", by_area), "over 'GMU'"),
    "hunt areas and their total": (
        laid_out(
            f"Herd,Hunt area,Year,{COUNTS}", lambda *row: [*by_area(*row), ("Elm", "All", *row)]
        ),
        "Rows that are 'All'",
    ),
    "hunt areas and a total with no label": (
        laid_out(f"Herd,HA,Year,{COUNTS}", lambda *row: [*by_area(*row), ("Elm", "", *row)]),
        "are taken as totals",
    ),
    "hunt areas and the herd's subtotal": (
        laid_out(f"Herd,Area,Year,{COUNTS}", lambda *r: [*by_area(*r), ("Elm Total", "", *r)]),
        "Left out 'Elm Total'",
    ),
    "hunt areas, each with the herd's survey": (
        laid_out(
            f"Herd,Hunt area,Year,{COUNTS}",
            lambda y, f, m, d, b, c: [
                ("Elm", area, y, f, m, d, *part) for area, part in enumerate(thirds(b, c))
            ],
        ),
        "gives the same classification",
    ),
    "license types with equal harvests": (
        laid_out(
            f"Herd,License type,Year,{COUNTS}",
            lambda y, f, m, d, b, c: [
                ("Elm", 1, y, f, m, d, b, 0),
                ("Elm", 6, y, "", "", "", "", c // 2),
                ("Elm", 7, y, "", "", "", "", c // 2),
            ],
        ),
        "Added up the harvest of each herd and year over 'License type'",
    ),
    "hunt areas and weapons, with each area's survey in every row": (
        laid_out(
            f"Herd,Hunt area,Weapon,Year,{COUNTS}",
            lambda y, *counts: [
                ("Elm", area, weapon, y, *own[:3], *harvest)
                for area, own in enumerate(thirds(*counts))
                for weapon, harvest in zip(("Archery", "Rifle"), thirds(*own[3:]), strict=True)
            ],
        ),
        "over 'Hunt area' and 'Weapon'",
    ),
    "seasons of the hunt": (
        laid_out(f"Herd,Season,Year,{COUNTS}", lambda *r: by_area(*r, labels=("Early", "Late"))),
        "over 'Season'",
    ),
    "a pivot table": (
        text_of(
            f"Herd,Year,Hunt area,{COUNTS}",
            [
                ("Elm" if year == 2019 and not area else "", "" if area else year, area + 1, *part)
                for year, *counts in ELM
                for area, part in enumerate(thirds(*counts))
            ],
        ),
        "A row without a year belongs to the year above",
    ),
    "a long table": (
        laid_out(
            "Herd,Year,Measure,Value",
            lambda y, *counts: [("Elm", y, *pair) for pair in zip(MEASURES, counts, strict=True)],
        ),
        None,
    ),
    "a long table by hunt area, with a measure that popfit has no use for": (
        laid_out(
            "unit_name,hunt_area,year,variable,estimate",
            lambda *row: [
                (herd, area, year, name, value)
                for herd, area, year, *counts in by_area(*row)
                for name, value in zip((*MEASURES, "Snow depth"), (*counts, 30), strict=True)
            ],
        ),
        "Snow depth",
    ),
    "a long table by sex and age": (
        laid_out(
            "Herd,Year,Data type,Sex,Age,Count",
            lambda y, f, m, d, b, c: [
                ("Elm", y, "Classification", "M", "F", 50),
                ("Elm", y, "Classification", "F", "F", 60),
                ("Elm", y, "Classification", "U", "F", f - 110),
                ("Elm", y, "Classification", "M", "", m),
                ("Elm", y, "Classification", "F", "A", d),
                ("Elm", y, "Harvest", "M", "", b),
                ("Elm", y, "Harvest", "F", "A", c),
            ],
        ),
        "as the count of juveniles",
    ),
    "a row for the survey and one for the harvest": (
        laid_out(
            "Herd,Year,Type,Fawns,Bucks,Does",
            lambda y, f, m, d, b, c: [
                ("Elm", y, "Survey", f, m, d),
                ("Elm", y, "Harvest", "", b, c),
            ],
        ),
        "Left out 'Harvest Fawns': empty",
    ),
    "years across": (across("Herd,Measure", [("Elm", name) for name in MEASURES]), None),
    "surveys before and after the hunt": (
        laid_out(
            "Herd,Year,Preseason does,Post fawns,Post bucks,Post does,Bucks killed,Does killed",
            lambda year, *counts: [("Elm", year, 99, *counts)],
        ),
        "Left out 'Preseason does'",
    ),
    "seasons for years": (
        laid_out(f"Herd,Season,{COUNTS}", lambda y, *c: [("Elm", f"{y}-{y - 1999}", *c)]),
        None,
    ),
    "surveys in January": (
        laid_out(f"Herd,Survey date,{COUNTS}", lambda y, *c: [("Elm", f"1/15/{y + 1}", *c)]),
        "January 2020 is taken as 2019",
    ),
    "surveys on either side of New Year": (
        laid_out(
            f"Herd,Date,{COUNTS}",
            lambda y, *counts: [
                ("Elm", date, *part)
                for date, part in zip(
                    (f"14/12/{y}", f"06/01/{y + 1}"), thirds(*counts), strict=True
                )
            ],
        ),
        "January 2020 is taken as 2019",
    ),
    "years stored as the first of January": (
        laid_out(PLAIN, lambda y, *counts: [("Elm", f"{y}-01-01", *counts)]),
        "Every date is the first of January",
    ),
    "a herd that was renamed": (
        laid_out(
            f"Herd code,Herd name,Year,{COUNTS}",
            lambda y, *counts: [("MD101", "Elm Creek" if y < 2023 else "Elm", y, *counts)],
        ),
        "taken as one herd, named Elm.",
    ),
}


@pytest.mark.parametrize("kind", SAME_AS_ELM)
def test_a_table_of_this_kind_gives_elm_and_says_how(tmp_path, kind):
    text, note = SAME_AS_ELM[kind]
    herds, notes = read(*written(tmp_path, text))
    assert {name: (h.figures, h.problems) for name, h in herds.items()} == {
        "Elm": (figures_of(ELM), ())
    }
    assert notes.count(note) == 1 if note else not notes


SURVEYS = laid_out("Herd,Year,Fawns,Bucks,Does", lambda *row: [("Elm", *row[:4])])
HARVESTS = laid_out("Herd,Year,Buck harvest,Doe harvest", lambda y, *c: [("ELM", y, *c[3:])])
JOINED = {
    "by name": {"a": SURVEYS, "b": HARVESTS},
    "by code": {
        "a": laid_out("DAU,DAU name,Year,Fawns,Bucks,Does", lambda *r: [("007", "Elm", *r[:4])]),
        "b": HARVESTS.replace("ELM", "7"),
    },
    "a file that is named for its harvest": {
        "a": SURVEYS,
        "deer_harvest": HARVESTS.replace("Buck harvest,Doe harvest", "Bucks,Does"),
    },
    "a file for each weapon": {
        "a": SURVEYS,
        **{
            weapon: laid_out(
                "Herd,Year,Weapon,Buck harvest,Doe harvest",
                lambda y, *c, index=index, weapon=weapon: [
                    ("Elm", y, weapon, *thirds(*c[3:])[index])
                ],
            )
            for index, weapon in enumerate(("bow", "rifle"))
        },
    },
    "hunt areas beside the herd's own figures": {
        "a": plain(),
        "b": laid_out(f"Herd,Hunt area,Year,{COUNTS}", by_area),
    },
    "years that overlap": {"a": plain(ELM[:4]), "b": plain(ELM[2:])},
}


@pytest.mark.parametrize("kind", JOINED)
def test_several_files_are_joined_by_herd_and_year(tmp_path, kind):
    herds, _ = read(*written(tmp_path, **JOINED[kind]))
    assert [(h.name.title(), h.figures, h.problems) for h in herds.values()] == [
        ("Elm", figures_of(ELM), ())
    ]


def test_files_that_disagree_are_both_named(tmp_path):
    herds, _ = read(*written(tmp_path, old=plain(), new=plain().replace("474", "447")))
    (problem,) = map(str, herds["Elm"].problems)
    assert problem.startswith("new.csv, row 5") and "row 5 of old.csv" in problem


def test_a_herd_that_one_file_spells_differently_is_pointed_out(tmp_path):
    _, notes = read(*written(tmp_path, surveys=SURVEYS, kill=HARVESTS.replace("ELM", "Elm Cr")))
    assert "kill.csv: It has no rows for Elm." in notes


def test_tabs_of_different_kinds_are_joined(tmp_path):
    book = openpyxl.Workbook()
    for name, text in (("Surveys", SURVEYS), ("Harvest", HARVESTS.replace("ELM", "Elm"))):
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(path := tmp_path / "export.xlsx")
    assert read(path)[0]["Elm"].figures == figures_of(ELM)


def one_year(tmp_path, headings, *rows):
    """Elm's figures for 2022, and the notes."""
    text = f"Herd,Year,{headings}\n" + "".join(f"Elm,2022,{row}\n" for row in rows)
    herds, notes = read(*written(tmp_path, text))
    assert not herds["Elm"].problems
    return herds["Elm"].figures[2022], notes


# 1.6449, 1.9600 and 1.2816 are the normal quantiles for 90%, 95% and 80%.
@pytest.mark.parametrize(
    ("headings", "row", "se", "said"),
    [
        ("Population estimate,90% LCL,90% UCL", "9000,7500,10500", 1500 / 1.6449, "90%"),
        ("Pop,Pop_CI95_low,Pop_CI95_high", "9000,7500,10500", 1500 / 1.96, "95%"),
        ("Abundance,Upper 80% CL,Lower 80% CL", "9000,10500,7500", 1500 / 1.2816, "80%"),
        ("Abundance,2.5%,97.5%", "9000,7500,10500", 1500 / 1.96, "95%"),
        ("Abundance,LCL,UCL", "9000,7500,10500", 1500 / 1.96, "95% is assumed"),
        ("Abundance,LCL,UCL,CI level", "9000,7500,10500,90", 1500 / 1.6449, "90%"),
        ("Abundance,90% CI", '9000,"7,500-10,500"', 1500 / 1.6449, "half the distance"),
        ("Abundance (90% CI)", "9000 (7500-10500)", 1500 / 1.6449, "90%"),
        ("Abundance,± 90%", "9000,1500", 1500 / 1.6449, "90%"),
        ("Abundance,+/- (95% CI)", "9000,1500", 1500 / 1.96, "95%"),
        ("Abundance,90% CI", "9000,±15%", 1350 / 1.6449, "percentage"),
        ("Abundance ± 90% CI", "9000 ± 1500", 1500 / 1.6449, "90%"),
        ("Abundance ± SE", "9000 ± 900", 900, ""),
        ("Abundance,±", "9000,900", 900, "taken as one SE"),
        ("Abundance,CV", "9000,0.1", 900, "share"),
        ("Abundance,CV", "9000,10", 900, "percentage"),
        ("Abundance,CV (%)", "9000,10", 900, "percentage"),
        ("Abundance,Variance", "9000,810000", 900, "square root"),
        ("Abundance,SE,90% LCL,90% UCL", "9000,900,1,99999", 900, ""),
    ],
)
def test_an_se_is_worked_out_from_other_errors(tmp_path, headings, row, se, said):
    figures, notes = one_year(tmp_path, headings, row)
    assert figures == {"abundance": 9000, "abundance_se": pytest.approx(se, rel=1e-4)}
    assert said in notes and "Left out" not in notes


@pytest.mark.parametrize(
    ("headings", "row", "field", "value", "se"),
    [
        ("Doe survival,LCL 95,UCL 95", "0.85,0.77,0.93", "adult_survival", 0.85, 0.08 / 1.96),
        ("Doe survival (%),LCL95,UCL95", "85,77,93", "adult_survival", 0.85, 0.08 / 1.96),
        ("Fawn survival,CV", "60%,10%", "juvenile_survival", 0.6, 0.06),
        ("Bucks per 100 does,90% CI", "30,4", "male_ratio", 30, 4 / 1.6449),
        # The square root of 0.85 x 0.15 / 80.
        ("Does collared,Does died", "80,12", "adult_survival", 0.85, 0.03992),
        ("Collared cows,Cow mortalities", "80,12", "adult_survival", 0.85, 0.03992),
        ("Adult females at risk,Survived", "80,68", "adult_survival", 0.85, 0.03992),
        ("Does collared,Deaths,Censored", "85,12,5", "adult_survival", 0.85, 0.03992),
        ("Adult survival,n", "0.85,80", "adult_survival", 0.85, 0.03992),
        ("Fawns collared,Died", "50,25", "juvenile_survival", 0.5, 0.07071),
        # With none dead, the SE is that of 22 in 24.
        ("Does collared,Does died", "20,0", "adult_survival", 1, 0.05642),
    ],
)
def test_rates_get_their_se_from_limits_or_collars(tmp_path, headings, row, field, value, se):
    figures, _ = one_year(tmp_path, headings, row)
    assert figures == pytest.approx({field: value, f"{field}_se": se}, rel=1e-3)


def test_ratios_get_their_se_from_the_number_classified(tmp_path):
    figures, _ = one_year(tmp_path, "Fawns/100 does,Bucks/100 does,Sample size", "60,30,760")
    # That is 240 fawns, 120 bucks and 400 does, and the SE is the ratio times this root.
    assert figures["male_ratio_se"] == pytest.approx(30 * (1 / 120 + 1 / 400) ** 0.5, rel=1e-4)


def test_each_estimate_of_a_long_table_gets_its_own_limits(tmp_path):
    rows = ("Population,9000,7500,10500", "Doe survival,0.85,0.77,0.93", "Buck harvest,300,250,350")
    figures, _ = one_year(tmp_path, "Parameter,Estimate,LCL90,UCL90", *rows)
    assert figures == pytest.approx(
        {"abundance": 9000, "adult_survival": 0.85, "males_harvest": 300}
        | {"abundance_se": 1500 / 1.6449, "adult_survival_se": 0.08 / 1.6449},
        rel=1e-4,
    )


def test_collars_are_pooled_over_hunt_areas_and_bucks_left_out(tmp_path):
    headings = "Hunt area,Does collared,Does died,Bucks collared,Bucks died"
    figures, notes = one_year(tmp_path, headings, "1,60,2,9,4", "2,20,10,9,3")
    assert figures["adult_survival"] == 0.85 and "Left out 'Bucks collared'" in notes


def test_ratios_and_estimates_are_never_added_up(tmp_path):
    headings = "Hunt area,Fawns,Does,Fawns:100 does,Population,SE,Trend count,Objective"
    figures, notes = one_year(
        tmp_path, headings, "1,50,100,50,4000,400,900,8000", "2,210,300,70,5000,450,700,8000"
    )
    assert figures == {"juveniles": 260, "females": 400, "trend_count": 1600, "objective": 8000}
    assert "Left out the abundance estimate where it differs by 'Hunt area'" in notes


def test_a_hunt_area_that_happens_to_equal_two_others_is_added(tmp_path):
    rows = ("1,10,20,30", "2,20,40,60", "3,30,60,90")
    assert one_year(tmp_path, "Hunt area,Bucks,Fawns,Does", *rows)[0]["females"] == 180


def test_an_areas_total_stands_in_only_where_its_own_rows_are_missing(tmp_path):
    rows = ("1,Bow,10", "1,Rifle,20", "1,All,30", "2,All,500")
    assert one_year(tmp_path, "Hunt area,Weapon,Buck harvest", *rows)[0] == {"males_harvest": 530}


def test_a_survey_copied_onto_each_weapon_is_not_added_up_for_one_slip(tmp_path):
    text = laid_out(
        "Herd,Year,Weapon,Does",
        lambda year, *_: [("Elm", year, "Bow", 600), ("Elm", year, "Gun", 600 + (year == 2022))],
    )
    (problem,) = read(*written(tmp_path, text))[0]["Elm"].problems
    assert "is 600 and not 601" in problem.message


def test_an_estimate_in_every_row_or_in_the_total_is_the_herds(tmp_path):
    expected = {"males_harvest": 30, "abundance": 9000, "abundance_se": 900}
    for rows in (
        ("1,10,9000,900", "2,20,9000,900"),
        ("1,10,4000,600", "2,20,5000,700", "Total,30,9000,900"),
    ):
        assert one_year(tmp_path, "Area,Buck harvest,Abundance,SE", *rows)[0] == expected


@pytest.mark.parametrize(
    ("headings", "row", "expected", "said"),
    [
        ("Spikes,Bulls", "20,70", {"yearling_males": 20, "males": 70}, "'Bulls' includes 'Spikes'"),
        ("Spikes,Bulls", "80,70", {"yearling_males": 80, "adult_males": 70}, "leaves out"),
        (
            "Spikes,Bulls,Cows,Total",
            "20,70,200,290",
            {"yearling_males": 20, "adult_males": 70, "females": 200, "total": 290},
            "totals count them apart",
        ),
        (
            "Spikes,Raghorns,Mature bulls",
            "20,30,40",
            {"yearling_males": 20, "adult_males": 70},
            "'Raghorns' and 'Mature bulls'",
        ),
        (
            "Antlerless harvest,Calf harvest",
            "90,15",
            {"females_harvest": 90, "juveniles_harvest": 15},
            "Assumed that 'Antlerless harvest' leaves out 'Calf harvest'",
        ),
        (
            "Bull harvest,Antlerless harvest,Calf harvest,Total harvest",
            "50,90,15,140",
            {"males_harvest": 50, "females_harvest": 75}
            | {"juveniles_harvest": 15, "total_harvest": 140},
            "includes 'Calf harvest'",
        ),
        ("Doe fawns,Does", "40,90", {"juveniles": 40, "females": 90}, "as the count of juveniles"),
        ("Calves: male,Calves: female", "40,50", {"juveniles": 90}, "Added up"),
        ("fawn_doe,buck_doe", "60,30", {"juvenile_ratio": 60, "male_ratio": 30}, "as a ratio"),
        ("CountOfBucks,Does", "3,90", {"females": 90}, "Left out 'CountOfBucks'"),
    ],
)
def test_what_could_count_twice_or_be_a_ratio_is_said(tmp_path, headings, row, expected, said):
    figures, notes = one_year(tmp_path, headings, row)
    assert figures == expected and said in notes


@pytest.mark.parametrize(
    ("headings", "rows", "words"),
    [
        ("HT,Doe harvest", ("6,150", "7,150"), "The rows differ in 'HT'"),
        ("HT,Doe harvest", ("6,150", "7,90"), "The rows differ in 'HT'"),
        ("Period,Does", ("Preseason,150", "Postseason,90"), "before and after the hunt"),
        ("Abundance,LCL,UCL", ("9000,750,1050",), "not on either side"),
        ("Does collared,Does died", ("12,80",), "More adults died"),
    ],
)
def test_rows_that_cannot_be_joined_stop_their_herd(tmp_path, headings, rows, words):
    text = f"Herd,Year,{headings}\n" + "".join(f"Elm,2022,{row}\n" for row in rows)
    (problem,) = read(*written(tmp_path, text))[0]["Elm"].problems
    assert words in problem.message


@pytest.mark.parametrize("name", ["Region 1 Total", "Statewide", "All herds", "Region 1"])
@pytest.mark.parametrize("is_first", [False, True])
def test_a_total_is_never_a_herd(tmp_path, name, is_first):
    total = [
        (a[0], *map(sum, zip(a[1:], b[1:], strict=True))) for a, b in zip(ELM, OAK, strict=True)
    ]
    text = plain(total, name, Elm=ELM, Oak=OAK) if is_first else plain(Oak=OAK, **{name: total})
    herds, notes = read(*written(tmp_path, text))
    assert list(herds) == ["Elm", "Oak"] and notes.count(f"Left out '{name}'") == 1


@pytest.mark.parametrize("nothing", ["NULL", "#N/A", "(blank)", "\\N", "Unknown"])
def test_a_row_without_a_herd_is_reported_and_spares_the_rest(cli, tmp_path, nothing):
    (table,) = written(tmp_path, plain() + f"{nothing},2025,NULL,NULL,NULL,20,40\n")
    ran = cli("import", table, "--species", "deer", "--output-dir", tmp_path / "out")
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["Elm.xlsx"]
    assert ran.status == 1 and "Row 8, column A (Herd): This row has no herd" in ran.err


def test_an_id_keeps_its_zeros_and_one_that_became_a_date_is_named(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(PLAIN.split(","))
    for herd in (7, datetime.datetime(2026, 3, 1), "1-Apr", "0042"):
        book.active.append([herd, *ELM[0]])
    book.active["A2"].number_format = "000"
    book.save(path := tmp_path / "export.xlsx")
    herds, _ = read(path)
    assert [name for name, herd in herds.items() if not herd.problems] == ["0042", "007"]
    assert str(herds["2026-03-01"].problems[0]).startswith("Row 3, column A (Herd): Excel has made")
    assert "a date, 1-Apr" in herds["1-Apr"].problems[0].message


def test_a_january_survey_under_its_calendar_year_is_queried(tmp_path):
    figures, notes = one_year(tmp_path, "Survey date,Does", "2022-01-15,90")
    assert figures == {"females": 90} and "belongs to the year before" in notes
    assert "the year before" in one_year(tmp_path, "Month,Does", "Jan,90")[1]
    assert not one_year(tmp_path, "Survey date,Does", "2023-01-15,90")[1]


def test_a_date_that_could_be_in_either_year_is_not_guessed(tmp_path):
    herds, _ = read(*written(tmp_path, "Herd,Date,Does\nElm,03/12/2022,90\n"))
    assert "could be in March or December" in herds["Elm"].problems[0].message


def test_objectives_come_by_year_or_in_a_table_of_their_own(tmp_path):
    assert one_year(tmp_path, "Management objective", "8000")[0] == {"objective": 8000}
    assert one_year(tmp_path, "Objective", '"8,000-10,000"')[0] == {"objective": 9000}
    herds, _ = read(*written(tmp_path, plain(), "Herd,Population objective\nElm,8000\n"))
    assert (herds["Elm"].objective, herds["Elm"].figures) == (8000, figures_of(ELM))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Herd,Saison,Fawns,BK\nElm,2022,1,2\n", "'Herd' and 'Fawns', .* 'Saison' or 'BK'"),
        ("Herd,Year,FN,BK\nElm,2022,1,2\n", "'Herd' and 'Year', .* 'FN' or 'BK'"),
        ("Herd,Year,Measure,Value\nElm,2022,FN,2\nElm,2022,BK,2\n", "'FN' or 'BK'"),
    ],
)
def test_a_table_that_is_not_understood_has_its_headings_listed(tmp_path, text, words):
    with pytest.raises(PopfitError, match=f"{words}.*Headings tab"):
        read(*written(tmp_path, text))
