"""The rule behind the advised harvest, worked by hand for a steady herd."""

from dataclasses import replace
from math import exp, log, nan

import numpy as np
import pytest
from pytest import approx

from popfit.herd.forecast.harvest_rule import Kill, Limit, female_kill, juvenile_kill, male_kill
from popfit.herd.forecast.outlook import Outlook


def steady(kill=(20, 150, 100), posthunt=(500, 500, 1000), **changes):
    """2,000 animals, exactly known. By default 1 female in 11 and 3 males in 13 are taken."""
    outlook = Outlook(
        posthunt=np.outer(posthunt, np.ones(12)),
        kill=np.outer(kill, np.ones(12)),
        log_sd=0.0,
        males=posthunt[1] + kill[1],
        females=posthunt[2] + kill[2],
        male_survival=0.9,
        growth=1.1,
        is_classified_prehunt=False,
        male_ratio=posthunt[1] / posthunt[2],
        usual_male_ratio=posthunt[1] / posthunt[2],
    )
    return replace(outlook, **changes)


@pytest.mark.parametrize(
    ("objective", "killed", "limit"),
    [
        (2000, 100, None),
        (1900, 100 + 550 * log(20 / 19), None),
        (2100, 100 - 550 * log(21 / 20), None),
        (3000, 0, None),
        (500, 100 + 0.07 * 1100, Limit.STEP),
        (nan, 100, None),
    ],
)
def test_the_female_kill_closes_half_the_gap_in_steps(objective, killed, limit):
    found = female_kill(steady(), objective)
    assert (found.animals, found.rate) == approx((killed, killed / 1100))
    assert found.limit is limit


def test_a_heavy_hunt_goes_at_most_12_points_above_the_steady_rate():
    assert female_kill(steady((0, 150, 300)), 500).rate == approx(1 / 11 + 0.12)


def test_an_uncertain_herd_is_hunted_as_a_smaller_one():
    found = female_kill(steady(log_sd=0.2), 1700)
    assert found.animals == approx((100 + 550 * log(20 / 17)) * exp(-0.1))


def test_females_that_were_never_hunted_are_left_alone_until_the_herd_is_above_objective():
    unhunted = steady((0, 150, 0), growth=1.2)
    assert [female_kill(unhunted, objective).animals for objective in (nan, 1800)] == [0, 0]
    assert female_kill(unhunted, 1500).animals == approx(70)


def test_with_no_objective_a_harvest_that_the_herd_cannot_bear_is_cut():
    assert female_kill(steady(growth=0.95), nan).rate == approx(0.02)


def test_a_hard_winter_holds_the_female_kill():
    assert female_kill(steady(), 500, 30) == Kill(30, 30 / 1100, Limit.WINTER)


@pytest.mark.parametrize(("ratio", "killed"), [(0.5, 150), (0.4, 120), (0.1, 82.5), (0.9, 210)])
def test_the_male_kill_follows_the_male_ratio_and_never_closes(ratio, killed):
    assert male_kill(steady(male_ratio=ratio), 100).animals == approx(killed)


@pytest.mark.parametrize("is_prehunt", [False, True])
@pytest.mark.parametrize("target", [0.45, 0.6])
def test_the_rate_for_a_target_ratio_holds_a_herd_there(is_prehunt, target):
    # Each year 200 male recruits join those that survive, among 1,000 females.
    usual, target = (0.65, 1.3 * target) if is_prehunt else (0.5, target)
    outlook = steady(is_classified_prehunt=is_prehunt, usual_male_ratio=usual, male_ratio=target)
    rate, males = male_kill(outlook, 100, target).rate, 650
    for _ in range(200):
        males = 0.9 * males * (1 - rate) + 200
    assert males * (1 if is_prehunt else 1 - rate) == approx(1000 * target)


def test_scarce_males_are_spared_unless_that_ratio_is_the_target():
    outlook = steady((0, 160, 100), (500, 160, 1000))
    found = male_kill(outlook, 100)
    assert (found.animals, found.limit) == (approx(0.7 * 320 - 110), Limit.FEW_MALES)
    assert male_kill(outlook, 100, target=0.16).animals == approx(160)


def test_the_male_kill_rises_by_40_percent_of_the_last_open_season():
    outlook = steady()
    outlook.kill[1, -2:] = 40, 0
    found = male_kill(outlook, 100)
    assert (found.animals, found.limit) == (approx(56 + 13), Limit.STEP)


@pytest.mark.parametrize(("female_rate", "multiple"), [(0, 0), (1 / 11, 1), (0.3, 2)])
def test_juveniles_follow_the_females_up_to_twice_their_recent_rate(female_rate, multiple):
    assert juvenile_kill(steady(), Kill(100, female_rate)).animals == approx(20 * multiple)
