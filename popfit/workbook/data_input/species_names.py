"""Recognises the species however it is typed."""

import difflib
import re
from itertools import pairwise

from popfit.basics.wording import squeezed
from popfit.herd.species import SPECIES, Species

_NAMES = {
    "deer": "deer muledeer md muley muleys whitetail whitetails whitetaileddeer whitetaildeer "
    "whitetailed wtd wd wt wtdeer blacktail blacktailed blacktaileddeer btd odocoileus hemionus",
    "elk": "elk el wapiti cervuscanadensis cervuselaphus",
    "pronghorn": "pronghorn pronghorns antelope pr ph antilocapra",
}
_BY_NAME = {name: species for species, names in _NAMES.items() for name in names.split()}
# Deer and antelope by name, but not the animals that the default bounds were measured on.
_OTHERS = {"red", "roe", "fallow", "sika", "axis", "rein", "musk", "saiga", "sable", "roan"}


def species_named(text: str) -> Species | None:
    if squeezed(text) in _BY_NAME:
        return SPECIES[_BY_NAME[squeezed(text)]]
    words = re.findall(r"[a-z]+", text.lower())
    pairs = map("".join, pairwise(words))
    named = {_BY_NAME[word] for word in (*words, *pairs) if word in _BY_NAME and len(word) > 2}
    return SPECIES[named.pop()] if len(named) == 1 and not _OTHERS & set(words) else None


def misspelt_species(text: str) -> str | None:
    close = difflib.get_close_matches(squeezed(text), [n for n in _BY_NAME if len(n) > 2], 1, 0.75)
    return _BY_NAME[close[0]] if close and not _OTHERS & set(text.lower().split()) else None
