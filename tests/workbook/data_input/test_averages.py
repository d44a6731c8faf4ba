"""A row near the mean of earlier years may be an average, or a survey that happens to be there."""

import pytest

from tests.benchmarks.averages import as_counts, as_ratios, outcome

# Simulated juveniles, males and females. The last five years' mean counts are 289.8, 160.0 and
# 821.8, and their mean ratios 35.40 and 19.53.
EARLIER = [
    *([283, 166, 734], [265, 132, 665], [271, 103, 738], [398, 109, 708], [263, 139, 857]),
    *([285, 166, 769], [344, 165, 796], [260, 171, 840], [297, 159, 847]),
]
RATIOS = [[100 * young / females, 100 * males / females] for young, males, females in EARLIER]


@pytest.mark.parametrize(
    ("last", "is_blue", "taken_as"),
    [
        ([318, 176, 899], False, "asked"),
        ([330, 150, 899], False, "survey"),
        ([289.8, 160, 821.8], False, "average"),
        ([290, 160, 822], False, "average"),
        ([289, 160, 821], False, "average"),
        ([35.40, 19.53, 100], False, "average"),
        ([324, 173, 899], True, "asked"),
        ([318, 176, 899], True, "average"),
        ([36, 20, 100], True, "average"),
    ],
)
def test_counts_near_the_mean(last, is_blue, taken_as):
    assert outcome(as_counts([*EARLIER, last]), is_blue) == taken_as


@pytest.mark.parametrize(("decimals", "taken_as"), [(2, "average"), (0, "asked")])
def test_typed_ratios_are_an_average_only_if_enough_digits_match(decimals, taken_as):
    rows = [*as_ratios(RATIOS, 3), *as_ratios([[35.40, 19.53]], decimals)]
    assert outcome(rows) == taken_as


def test_small_steady_counts_can_equal_their_mean_by_chance():
    counts = [[20, 10, 41], [24, 8, 38], [17, 12, 44], [22, 9, 36], [17, 11, 41], [20, 10, 40]]
    assert outcome(as_counts(counts)) == "asked"


def test_ratios_that_never_change_are_surveys():
    assert outcome(as_ratios([[60, 30]] * 8, 0)) == "survey"
