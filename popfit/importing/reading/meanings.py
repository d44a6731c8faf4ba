"""What an export's heading means.

A heading is reduced to DataInput's standard words, plus marks such as 'part:archery' for what
only an export has. The words of a group heading, or of a long table's label, can then be added.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from popfit.basics.notices import Findings
from popfit.basics.wording import squeezed, suggestion
from popfit.importing.fields import COLLAR_FATES, ESTIMATES, GROUP_OF
from popfit.tables.vocabulary import PERCENT, Vocabulary, Words
from popfit.workbook.data_input.headings import DATA_TABLE, SEXED, VOCABULARY
from popfit.workbook.office_headings import CHOICES, OwnHeading

_NAME = "(name|desc|description)"
_CODE = "(code|id|number|num|nbr|no)"
_SPECIES = "(deer|elk|pronghorn|antelope)?"
# A table's herds are named by the first of these that it has. The later ones divide them.
HERD_ROLES = ("herd", "unit", "area")
# Whole headings, without spaces, of columns that say whose figures a row holds.
_ROLES = {
    "herd": f"{_SPECIES}(herd|herdunit|dau|dataanalysisunit)({_NAME}|{_CODE})?",
    "unit": f"{_SPECIES}((game|wildlife)?(management|mgmt)?unit|[gwd]mu)({_NAME}|{_CODE})?",
    "area": f"(area|studyarea|hunt(ing)?(area|unit|district)|ha|hd)({_NAME}|{_CODE})?",
    "place": "(sub(unit|herd|area)|zone|district|county|region|drainage|route|stratum|site|flight"
    f"|location|winterrange|(count|survey)?block|(count|survey)(area|unit))({_NAME}|{_CODE})?",
    "hunt": f"(licen[cs]e|lic|permit|tag|hunt|hunter|season|weapon)(type|class|{_NAME}|{_CODE})"
    "|licen[cs]e|hunt|weapons?|(harvest|survey)?(method|type)|(method|manner)oftake|residency"
    "|(land)?ownership|landtype|period",
    "species": "species(name|code)?|commonname|spp?",
    "year": "(harvest|license|licence|hunting|classification)(year|yr)",
    "season": "(hunt|hunting)?season",
    "date": "(survey|class|classification|count|flight|obs|observation|start)?date(ofsurvey)?",
    "month": "(survey)?month",
    "level": "(confidence|conf|ci)(level)?(pct|percent)|(confidence|conf|ci)level|confidence",
    "ignore": "ignore(d|it|this|thiscolumn)?|skip|leaveout",
}
_SUMMARY_PREFIX = re.compile(r"^(sum|total|first|last|max|min|avg|average|count) ?of ?(?=\w)")
_LEVEL = r"(?<![\d.])(80|85|90|95|99)(?![\d.]) ?(%|pct|percent)?"
_INTERVAL = r"c\.?[il]\.?|cis|conf(idence)?|(conf(idence)?|credible) ?(int(erval)?|limit|bound)s?"
# Each is taken out of a heading and leaves these words. # stands for what was found.
_PHRASES = (
    (r"2\.5 ?%", "error:lower level:95"),
    (r"97\.5 ?%", "error:upper level:95"),
    (r"lc[lib]|ll|lwr|low(er)?|lo|l(?= ?[89]\d)", "error:lower"),
    (r"uc[lib]|ul|upr|upper|high|hi|u(?= ?[89]\d)", "error:upper"),
    (r"c\.?v\.?|coef\w*\.? (of )?var\w*|[rp]se", "error:cv"),
    (r"var|variance", "error:variance"),
    (r"sd|st(d|andard)?\.? ?dev(iation)?", "error:sd"),
    (r"moe|margin( of error)?|half.?width|interval|limits?|bounds?", "error:margin"),
    (_INTERVAL, "error:margin"),
    (r"±|\+ ?/ ?-|\+-|plus.?(or)?.?minus", "error:plusminus"),
    (r"((recreation|rec\.?|hunter|hunting) ?)?days( hunted)?", "count:days"),
    (r"hunters", "count:hunters"),
    (r"(active ?)?(licen[cs]es|lic)", "count:licenses"),
    (r"censored", "count:censored"),
    (r"died|dead|deaths?|mortalities|morts", "count:died"),
    (r"survived|survivors|surviving|alive|lived", "count:survived"),
    (r"(radio.?|gps )?(collared|collars?|marked)|monitored|tracked|at.risk", "count:collared"),
    (r"(doe|cow)s? ?(/|&|and|or) ?(fawn|calf|calve)s?(?=.*(harv|kill))", "antlerless"),
    (r"non.?res(ident)?s?|res(ident)?s?|youth|landowner|tribal|general|limited( quota)?", "part:#"),
    (r"archery|(cross)?bow|rifle|firearms?|gun|shotgun|muzzle.?(loader)?|muzz", "part:#"),
    (r"(public|private)( land)?|early|late|damage|depredation|type \d|ground|aerial", "part:#"),
    (r"unk(nown)?( sex| age)?|un ?(class|classified|cls|sexed|aged|id|identified)", "part:unknown"),
    (r"(class|cls) ?(i{1,3}|iv|[1-4])|[2-9] ?\+?.?(point|pt)s?\+?", "adult male part:#"),
    (r"rag.?horns?|branch(ed)?(.antler(ed)?)?|brow.?tined?", "adult male part:#"),
    (r"mature(?= (bull|buck|male|ram))", "adult part:#"),
    (r"button bucks?", f"juvenile male {SEXED}"),
    (r"heifer(?= ?cal)", f"female {SEXED}"),
    (r"cls", "classification"),
    (r"management|mgmt", ""),
)
_WHOLE_PHRASES = [(re.compile(rf"(?<![a-z])({p})(?![a-z])"), words) for p, words in _PHRASES]
# Of several in one heading, as in '95% CI lower', the first holds.
_ERRORS = ("lower", "upper", "cv", "variance", "se", "sd", "margin", "plusminus")
_SEXES = frozenset({"male", "female"})


@dataclass(frozen=True)
class Meaning:
    """`part` names the share of a count that the column holds, such as 'archery'.

    `error` is the way in which it gives the error of the estimate `field`, at `level` percent.
    That field is empty if the heading doesn't name it.
    """

    field: str
    part: str = ""
    error: str = ""
    level: float | None = None


def marks(words: Words, kind: str) -> list[str]:
    return sorted(word.partition(":")[2] for word in words if word.startswith(f"{kind}:"))


def unmarked(words: Words) -> Words:
    return frozenset(word for word in words if ":" not in word) - {PERCENT, "se"}


def role_of(words: Words) -> str | None:
    if unmarked(words) == {"year"} and len(words) == 1 + len(marks(words, "own")):
        return "year"
    roles = marks(words, "role")
    return roles[0] if len(roles) == 1 and not unmarked(words) else None


class ExportWords(Vocabulary):
    """The words of an export's headings, with the office's own headings translated first."""

    def __init__(self, own: Iterable[OwnHeading] = (), findings: Findings | None = None) -> None:
        super().__init__({})
        self._own: dict[str, Words] = {}
        for pair in own:
            words, key = self._standard(pair.means.text), _spelling(pair.heading.text)
            if findings and not self._is_a_meaning(words, pair.means.text):
                message = (
                    f"popfit can't tell what '{pair.heading.text}' means from '{pair.means.text}'."
                    f"{suggestion(pair.means.text, CHOICES)} Choose a meaning from the list."
                )
                findings.error("unknown-meaning", message, pair.means.address)
            elif findings and self._own.get(key, words) != words:
                message = f"'{pair.heading.text}' has another meaning further up. Keep one."
                findings.error("repeated-heading", message, pair.heading.address)
            self._own[key] = words

    def knows(self, word: str) -> bool:
        return ":" in word or VOCABULARY.knows(word)

    def _is_a_meaning(self, words: Words, text: str) -> bool:
        is_known = bool(words) and all(map(self.knows, words))
        return is_known or squeezed(text) == "value"

    def _words(self, text: str) -> Words:
        key = _spelling(text)
        return self._own[key] | {f"own:{key}"} if key in self._own else self._standard(text)

    def _standard(self, text: str) -> Words:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text[:200]).lower()
        # A database query puts the name of its table, or of its sum, before a heading.
        rest = re.sub(r"^(tbl|qry)[\w ]+\.", "", " ".join(spaced.split()))
        found = set()
        if prefix := _SUMMARY_PREFIX.match(rest):
            found.add(f"query:{prefix[1]}")
            rest = rest[prefix.end() :]
        if words := _role_words(squeezed(rest)):
            return words
        for phrase, leaves in _WHOLE_PHRASES:
            if match := phrase.search(rest):
                found.update(leaves.replace("#", squeezed(match[0])).split())
                rest = phrase.sub(" ", rest)
        if marks(frozenset(found), "error") and (level := re.search(_LEVEL, rest)):
            found.add(f"level:{level[1]}")
            rest = rest.replace(level[0], " ")
        if re.search(r"(?<!\d)100(?!\d)", rest):
            found.add("per")
        return VOCABULARY.words(text if rest == spaced else rest) | found


def _spelling(text: str) -> str:
    """Case, spaces and punctuation don't count, but 'Bucks %' is not 'Bucks'."""
    return squeezed(text) + "".join(re.findall("[%±+#]", text))


def _role_words(heading: str) -> Words:
    if heading == "measure":
        return frozenset({"role:measure"})
    role = next((role for role, form in _ROLES.items() if re.fullmatch(form, heading)), None)
    if role in HERD_ROLES:
        endings = {"name": _NAME, "code": _CODE}
        gives = [f"gives:{kind}" for kind, end in endings.items() if re.search(f"{end}$", heading)]
        return frozenset({f"role:{role}", *gives})
    return frozenset({"year" if role == "year" else f"role:{role}"} if role else ())


def meaning_of(words: Words) -> Meaning | None:
    """None for a heading that stands for no figure of popfit's."""
    plain, parts = unmarked(words), marks(words, "part")
    if marks(words, "role"):
        return None
    errors = {*marks(words, "error"), *(words & {"se"})}
    if errors:
        field = DATA_TABLE.field_for(plain) if plain else None
        level = next(map(float, marks(words, "level")), None)
        error = next(error for error in _ERRORS if error in errors)
        return Meaning(field if field in ESTIMATES else "", error=error, level=level)
    if counted := marks(words, "count"):
        field, more = _counted(counted, plain - {SEXED})
    else:
        field, more = _data_input_field(plain, parts)
    if field in GROUP_OF and field not in ("objective", "total", "total_harvest"):
        return Meaning(field, " ".join([*parts, *more, *marks(words, "own")]))
    return Meaning(field) if field and field != "year" and not parts else None


def _counted(counted: list[str], plain: Words) -> tuple[str | None, list[str]]:
    """Hunters, licenses, days or collars. Also returns the part of them that a class names."""
    classes = plain - {"total", "survival"}
    if not classes <= {"juvenile", "yearling", "adult", "antlerless", *_SEXES}:
        return None, []
    # 'Collared does that died' counts the deaths.
    fate = next((fate for fate in reversed(COLLAR_FATES) if fate in counted), None)
    if fate is None:
        return counted[0] if len(counted) == 1 else None, sorted(classes)
    if "juvenile" in classes:
        return f"juvenile_{fate}", sorted(classes & _SEXES)
    # The models' adult survival is that of females.
    return f"adult_{fate}" if classes <= {"adult", "female"} else None, []


def _data_input_field(plain: Words, parts: list[str]) -> tuple[str | None, list[str]]:
    """Also returns the sex of young, or the age of females, which DataInput doesn't keep apart."""
    more: Words = frozenset()
    if not plain & {"ratio", "per", "survival"}:
        if "juvenile" in plain and len(plain & _SEXES) == 1:
            more = plain & _SEXES
        elif plain & _SEXES == {"female"} and "total" not in plain:
            more = plain & {"yearling", "adult"}
        plain -= more | {SEXED}
    field = DATA_TABLE.field_for(plain) if plain else None
    if "unknown" in parts and field in ("males", "males_harvest"):
        # Beside the other ages, these are not all the males.
        field = f"adult_{field}"
    return field, sorted(more)


def could_be_ratio(words: Words) -> bool:
    """'Fawn doe' may be a ratio or a count of female fawns. 'Doe fawns' is the count."""
    return unmarked(words) - {"classification"} == {"juvenile", "female"}
