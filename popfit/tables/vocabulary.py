"""Reduces a heading or label to standard words, whatever its case, spacing or abbreviations."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

from popfit.xlsx.rich_text import RAISED

Words = frozenset[str]
PERCENT = "percent"

_PHRASES = (
    (r"\b(standard|std|st)\.? ?err(or)?s?\b|\bs\. ?e\b\.?|±", " se "),
    (r"\b2 ?(\+|plus)|(>=|≥) ?2", " adult "),
    (r"\b1 ?\+|(>=|≥) ?1", " total "),
    (r"(?<=[a-z\d.]) ?[/:] ?(?=[a-z\d])", " per "),
    (r"%", f" {PERCENT} "),
    (r"♂", " male "),
    (r"♀", " female "),
)
COMMON_WORDS = {
    "year": "yr years yrs bioyear",
    "juvenile": "j juv juve juvs juveniles fawn fawns calf calves young yoy kid kids lamb lambs",
    "yearling": "yrl yrli yrling yrlings yrlg yrlng ylg yearlings spike spikes",
    "adult": "ad adt adults mature older",
    "male": "m males buck bucks bull bulls ram rams antlered",
    "female": "f fem fems females doe does cow cows ewe ewes hen hens",
    "total": "tot ttl totals all",
    "harvest": "harv harvests harvested kill kills killed",
    "survival": "surv survive",
    "se": "stderr",
    PERCENT: "pct perc percentage",
}
COMMON_FILLERS = "of the in a no num number n"


class Vocabulary:
    """`words` maps each standard word to its other spellings; `fillers` mean nothing.

    `phrases` are patterns and their replacements, for where the order of words matters.
    """

    def __init__(
        self, words: Mapping[str, str], fillers: str = "", phrases: Sequence[tuple[str, str]] = ()
    ) -> None:
        self._phrases = (*_PHRASES, *phrases)
        self._meaning: dict[str, str | None] = {}
        for source, meaningless in ((COMMON_WORDS, COMMON_FILLERS), (words, fillers)):
            self._meaning |= dict.fromkeys(meaningless.split())
            for word, others in source.items():
                self._meaning |= dict.fromkeys([word, *others.split()], word)
        self.words = lru_cache(maxsize=4096)(self._words)

    def knows(self, word: str) -> bool:
        return word in self._meaning

    def _words(self, text: str) -> Words:
        text = unicodedata.normalize("NFKD", re.sub(f"[{RAISED}]", "", text[:200]))
        text = "".join(letter for letter in text if not unicodedata.combining(letter))
        camel = self._from_lower_case(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())
        # Splitting at capitals helps "JuvSurvival" and ruins "jUV sURVIVAL".
        return camel if all(map(self.knows, camel)) else self._from_lower_case(text.lower())

    def _from_lower_case(self, text: str) -> Words:
        text = " ".join(text.replace("_", " ").split())
        for pattern, replacement in self._phrases:
            text = re.sub(pattern, replacement, text)
        found = (m for raw in re.findall(r"[^\W\d]+|\d+", text) for m in self._meanings(raw))
        return frozenset(word for word in found if word)

    def _meanings(self, raw: str) -> list[str | None]:
        if parts := self._run_together(raw):
            return [self._meaning[part] for part in parts]
        # A typing slip, but never one that could turn one sex into the other.
        alike = [word for word in self._meaning if word[0] == raw[0] and len(word) > 4]
        close = difflib.get_close_matches(raw, alike, 1, 0.84) if len(raw) > 4 else []
        return [self._meaning[close[0]] if close else raw]

    def _run_together(self, raw: str) -> list[str]:
        """'totalmales' as its known words, longest first; empty if it isn't made of them."""
        if raw in self._meaning:
            return [raw]
        for cut in range(min(len(raw) - 2, 16), 1, -1):
            if raw[:cut] in self._meaning and (rest := self._run_together(raw[cut:])):
                return [raw[:cut], *rest]
        return []
