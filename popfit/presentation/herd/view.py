"""Everything that is shown about one herd."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from popfit.basics.about import About
from popfit.basics.notices import Notice
from popfit.herd.analysis import HerdResult
from popfit.herd.jcr import Classification, Evaluation, JcrEntries, classify, evaluate
from popfit.herd.rating import Quality, rate_quality


@dataclass(frozen=True)
class SettingUsed:
    name: str
    value: str
    source: str
    # The winters that its value means, spelled out.
    winters: str


@dataclass(frozen=True)
class HerdView:
    """`settings` are those not at their default."""

    about: About
    result: HerdResult
    entries: JcrEntries
    settings: Sequence[SettingUsed]
    warnings: Sequence[Notice]
    digest: str

    @cached_property
    def evaluation(self) -> Evaluation:
        return evaluate(self.result, self.entries)

    @cached_property
    def classification(self) -> Classification:
        return classify(self.result)

    @cached_property
    def quality(self) -> Quality:
        return rate_quality(self.result)
