"""Checks the values of options, for the command line and for Python alike. Raises ValueError."""

from collections.abc import Sequence

from popfit.basics.options import REPORT_FORMATS, Choices, Years
from popfit.basics.wording import listed, squeezed, suggestion
from popfit.methods import METHOD_NAMES, method_named

Pair = Sequence[float | str]


def report_formats(value: str | Sequence[str]) -> tuple[str, ...]:
    text = value if isinstance(value, str) else ",".join(value) or "none"
    words = text.lower().replace(",", " ").split()
    if words != ["none"] and not (words and set(words) <= set(REPORT_FORMATS)):
        raise ValueError(f"Found '{text}'. Give html, pdf, docx, several as in html,pdf, or none.")
    return tuple(name for name in REPORT_FORMATS if name in words)


def model_name(text: str) -> str:
    names = []
    for method in map(method_named, METHOD_NAMES):
        for name in method.model_names:
            if squeezed(name) == squeezed(text):
                return name
            names.append(name)
    hint = suggestion(text, names) or f" Choose {listed(map(repr, dict.fromkeys(names)), 'or')}."
    raise ValueError(f"There is no model '{text}'.{hint}")


def bounds(pair: Pair) -> tuple[float, float]:
    from popfit.workbook.settings import setting_values

    return setting_values.bounds(" to ".join(map(str, pair)))


def years(value: str | Sequence[int]) -> Years:
    from popfit.workbook.settings import setting_values

    return setting_values.varying_years(_as_list(value))


def winters(value: str | Sequence[int | str]) -> tuple[int, ...]:
    from popfit.workbook.settings import setting_values

    return tuple(setting_values.severe_winters(_as_list(value)))


def share_and_sd(pair: Pair) -> tuple[float, float]:
    from popfit.workbook.settings import setting_values

    share = setting_values.trend_share(" ± ".join(map(str, pair)))
    return share.mean, share.sd


def _as_list(value: str | Sequence[int | str]) -> str:
    return value if isinstance(value, str) else ",".join(map(str, value)) or "none"


def checked_choices(
    quick: bool,
    *,
    model: str | None = None,
    juvenile_bounds: Pair | None = None,
    adult_bounds: Pair | None = None,
    vary_juvenile: str | Sequence[int] | None = None,
    vary_adult: str | Sequence[int] | None = None,
    trend_share: Pair | None = None,
    severe_winters: str | Sequence[int | str] | None = None,
) -> Choices:
    return Choices(
        quick,
        None if model is None else model_name(model),
        None if juvenile_bounds is None else bounds(juvenile_bounds),
        None if adult_bounds is None else bounds(adult_bounds),
        None if vary_juvenile is None else years(vary_juvenile),
        None if vary_adult is None else years(vary_adult),
        None if trend_share is None else share_and_sd(trend_share),
        None if severe_winters is None else winters(severe_winters),
    )
