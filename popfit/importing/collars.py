"""Works out survival from the fates of collared animals."""

import math

from popfit.basics.notices import Findings
from popfit.herd.species import AGE_CLASSES
from popfit.importing.fields import COLLAR_FATES


def survival_se(survival: float, animals: float) -> float:
    """Binomial. That is 0 if all lived or all died, so then two of each fate are added first.

    The adjustment is that of Agresti and Coull (1998).
    """
    if survival in (0, 1):
        survival, animals = (survival * animals + 2) / (animals + 4), animals + 4
    return math.sqrt(survival * (1 - survival) / animals)


def convert_collars(figures: dict[str, float], place: str, findings: Findings) -> None:
    """Replaces a year's collar counts by survival and its SE, unless the table gives those."""
    for age in AGE_CLASSES:
        collared, died, survived, censored = (
            figures.pop(f"{age}_{fate}", None) for fate in COLLAR_FATES
        )
        if f"{age}_survival" in figures or not (collared or died or survived):
            continue
        if died is not None and survived is not None:
            followed = died + survived
        elif collared and (died is not None or survived is not None):
            followed = collared - (censored or 0)
        else:
            message = (
                f"Left out the {age} collars of years that lack the number collared, or the number "
                "that died. Type 0 where none died."
            )
            findings.warn("left-out", message)
            continue
        lived = followed - died if died is not None else survived or 0
        if not 0 <= lived <= followed or not 0 < followed <= (collared or followed):
            message = f"More {age}s died or survived than were collared. Correct the counts."
            findings.error("bad-collars", message, place)
            continue
        figures[f"{age}_survival"] = round(lived / followed, 6)
        figures[f"{age}_survival_se"] = round(survival_se(lived / followed, followed), 6)
        message = (
            f"{age.capitalize()} survival is the share of collared animals that lived, with a "
            "binomial SE. The deaths should leave out hunting, which the models take off "
            "themselves."
        )
        findings.warn("converted", message)
        if censored:
            findings.warn("converted", "Censored animals are left out of survival.")
        if lived in (0, followed):
            message = "Where all of them lived or all died, the SE adds two animals of each fate."
            findings.warn("converted", message)
