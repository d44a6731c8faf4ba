"""The roll-up of a simulated office."""

import csv
import math
from dataclasses import replace

import openpyxl
import pytest

from popfit.basics.notices import Notice
from popfit.jobs.batch.changes import Change, Reported, change_between
from popfit.jobs.batch.ledger import Entry
from popfit.jobs.batch.roll_up.attention import concerns, herds_of
from popfit.jobs.batch.roll_up.files import write_roll_up
from popfit.presentation.overviews import Overview
from popfit.presentation.region.totals import totals_table
from popfit.report.sparkline import sparkline

FIRST_COLUMNS = (
    "Workbook,Status,Herd,Species,Year,Model,Estimate,Integrated estimate,95% lower,95% upper,"
    "From objective,Trend,Verdict,Change since last run,Notes,Needs attention,Changed on,"
    "Year compared,Objective,Recommended model,Recommended estimate,Folder"
)
MARKUP = "=<script>alert(1)</script>"


def herd(file, name, estimate, species="Deer", year=2025, verdict="Sound", change=None, **more):
    by_year = [(year - 1, estimate / 2), (year, estimate)]
    row = Overview(
        name, species, "CJ,CA", verdict, year, estimate, identity=name, by_year=by_year, **more
    )
    return Entry(file, "done", overview=row, method="herd", last_change=change)


def moved(before, after):
    return Change("2026-02-01", Reported(2025, before), Reported(2025, after))


OFFICE = [
    herd("north/a.xlsx", "Añil", 900, objective=1000, recommended="CJ,CA", change=moved(800, 900)),
    herd("north/b.xlsx", "Birch", 10_000, verdict="Can't be trusted", change=moved(8000, 10_000)),
    herd("south/c.xlsx", "Cedar", 2000, "deer", 2023, objective=3000),
    herd("south/old a.xlsx", "Añil", 700, year=2024),
    herd("e.xlsx", MARKUP, 500, "Elk", recommended="Integrated", recommended_estimate=650),
    Entry("g.xlsx", "done", overview=Overview("Counts", "Elk", "logistic", "Sound", 1993, 238)),
    Entry("z.xlsx", "failed", problems=(Notice("damaged", "The file is damaged."),)),
]


def test_what_needs_a_person():
    found = {concern.title: concern.said for concern in concerns(OFFICE)}
    assert [(title, list(said)) for title, said in found.items()] == [
        ("Failed", ["z.xlsx"]),
        ("Can't be trusted", ["north/b.xlsx"]),
        ("Data stop early", ["south/c.xlsx", "south/old a.xlsx"]),
        ("Another model is recommended", ["e.xlsx"]),
        ("Estimate jumped", ["north/b.xlsx"]),
        ("Same herd twice", ["north/a.xlsx", "south/old a.xlsx"]),
    ]
    assert found["Estimate jumped"]["north/b.xlsx"] == (
        "The estimate for 2025 went from 8,000 to 10,000 (+25.0%) on 2026-02-01."
    )
    assert concerns(OFFICE[:1]) == []


def test_one_early_herd_does_not_make_the_rest_late():
    herds = [herd(f"{n}.xlsx", str(n), 1, year=y) for n, y in enumerate([2026, *[2025] * 6, 2023])]
    assert [each.said for each in concerns(herds)] == [
        {"7.xlsx": "It reports 2023; others reach 2025."}
    ]


def test_two_different_years_are_never_compared():
    longer = Reported(2025, 300, by_year=((2024, 110), (2025, 300)))
    assert change_between(Reported(2024, 100), longer, "").share == pytest.approx(0.1)
    assert change_between(longer, Reported(2024, 55), "").share == pytest.approx(-0.5)
    assert math.isnan(change_between(Reported(2024, 100), Reported(2025, 300), "").share)
    assert change_between(Reported(2024, 100), Reported(2024, 100.01), "") is None


def test_totals_count_each_herd_once_and_never_mix_species():
    totals = totals_table(herds_of(OFFICE), failed=1)
    assert [row[:9] for row in totals.rows] == [
        ["Deer", "All folders", "2023 and 2025", "3", "12,900", "10,000", "2", "4,000", "-28%"],
        ["Deer", "north", "2025", "2", "10,900", "10,000", "1", "1,000", "-10%"],
        ["deer", "south", "2023", "1", "2,000", "0", "1", "3,000", "-33%"],
        ["Elk", "(top folder)", "2025", "1", "500", "0", "0", "–", "–"],
    ]
    assert "leave out 1 workbook that failed" in totals.note


def test_a_trend_chart_has_one_scale_from_zero():
    chart = sparkline([(2020, 50), (2021, math.nan), (2024, 100)], 200)
    heights = [chart.zero - y for y in (*(y for _, y in chart.points), chart.objective)]
    assert [height / heights[0] for height in heights] == [1, 2, 4]
    assert sparkline([(2020, 50)], 200) is sparkline([], math.nan) is None


def test_new_columns_follow_the_old_and_text_stays_text(tmp_path):
    write_roll_up(OFFICE, tmp_path)
    lines = (tmp_path / "popfit-roll-up.csv").read_text(encoding="utf-8-sig").splitlines()
    assert lines[0].startswith(f"{FIRST_COLUMNS},")
    rows = {row["Workbook"]: row for row in csv.DictReader(lines)}
    assert (next(iter(rows)), rows["e.xlsx"]["Herd"]) == ("z.xlsx", f"'{MARKUP}")
    assert rows["north/b.xlsx"]["Needs attention"] == "Can't be trusted; Estimate jumped"
    assert openpyxl.load_workbook(tmp_path / "popfit-roll-up.xlsx")["Totals"]["E2"].value == 12_900


def test_trouble_in_the_herds_comes_before_failures_and_has_its_harvest(tmp_path):
    hit = herd("h.xlsx", "Hazel", 900, die_off=2022, advised=(1, 20, 30), proposed=(0, 20, 35))
    page, _, table = write_roll_up([*OFFICE, hit], tmp_path).files
    text = page.read_text(encoding="utf-8")
    assert text.index("winter of 2022-23") < text.index("The file is damaged.")
    *_, row = csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines())
    wanted = ("Advised harvest", "Advised females", "Proposed harvest", "Suspected die-off")
    assert [row[heading] for heading in wanted] == ["51", "30", "55", "Winter of 2022-23"]


def test_the_office_settings_in_force_are_named(tmp_path):
    winter = ("Severe winters = 2022-23",)
    entries = [
        replace(entry, office="popfit-office.xlsx", inherited=inherited)
        for entry, inherited in zip(OFFICE, (winter, winter, ()), strict=False)
    ]
    page, _, table = write_roll_up(entries, tmp_path).files
    said = "from popfit-office.xlsx: Severe winters = 2022-23 (2 of 3 herds)."
    assert said in page.read_text(encoding="utf-8")
    rows = csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines())
    assert [row["Office settings"] for row in rows] == [*winter, *winter, ""]


def test_an_empty_folder_has_a_roll_up(tmp_path):
    assert len(write_roll_up([], tmp_path).files) == 3


def test_in_a_browser_the_table_sorts_and_filters(tmp_path, browser):
    from selenium.webdriver.support.select import Select

    def find(selector):
        return browser.find_elements("css selector", f"#workbooks {selector}")

    def names():
        return [cell.text.split("\n")[0] for cell in find("tr:not([hidden]) .name")]

    def sorted_by(heading):
        next(button for button in find("th button") if button.text == heading).click()
        return names()

    browser.get(write_roll_up(OFFICE, tmp_path / "results").files[0].as_uri())
    assert len(find("svg polyline")) == 5 and len(find("svg line")) == 2
    rising = ["Counts", MARKUP, "Añil", "Añil", "Cedar", "Birch"]
    assert sorted_by("Estimate") == [*rising, "z"]
    assert sorted_by("Estimate") == [*reversed(rising), "z"]
    assert sorted_by("Verdict")[:2] == ["z", "Birch"]
    Select(find("[name=folder]")[0]).select_by_value("south")
    assert names() == ["Cedar", "Añil"]
    find("[name=search]")[0].send_keys("ANIL\n")
    assert (names(), find("output")[0].text) == (["Añil"], "1 of 7 shown")
    Select(find("[name=concerns]")[0]).select_by_value("Estimate jumped")
    assert names() == []
    assert browser.get_log("browser") == []
