"""Checks the values of options, for the command line and for Python alike. Raises ValueError."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from popfit.basics.options import REPORT_FORMATS, Choices
from popfit.basics.wording import listed, squeezed, suggestion
from popfit.methods import METHOD_NAMES, method_named
from popfit.workbook.settings.setting_list import OPTIONS


def report_formats(value: str | Sequence[str]) -> tuple[str, ...]:
    text = value if isinstance(value, str) else ",".join(value) or "none"
    words = text.lower().replace(",", " ").split()
    if words != ["none"] and not (words and set(words) <= set(REPORT_FORMATS)):
        raise ValueError(f"Found '{text}'. Give html, pdf, docx, several as in html,pdf, or none.")
    return tuple(name for name in REPORT_FORMATS if name in words)


def templates_folder(folder: Path) -> Path:
    from popfit.report.templating import BUILT_IN

    if not os.path.isdir(folder):  # noqa: PTH112 - never raises
        raise ValueError(f"There is no folder {folder}.")
    names = sorted({"report.docx", "report.dotx", *(file.name for file in BUILT_IN.iterdir())})
    if not any((folder / name).is_file() for name in names):
        raise ValueError(f"The folder has none of {', '.join(names)}. Copy them from {BUILT_IN}.")
    return folder


def model_name(text: str) -> str:
    names = []
    for method in map(method_named, METHOD_NAMES):
        for name in method.model_names:
            if squeezed(name) == squeezed(text):
                return name
            names.append(name)
    hint = suggestion(text, names) or f" Choose {listed(map(repr, dict.fromkeys(names)), 'or')}."
    raise ValueError(f"There is no model '{text}'.{hint}")


def setting_value(key: str, given: object) -> Any:
    """`given` is text as on the Settings tab, a number, or several of either."""
    from popfit.workbook.settings.setting_values import parsed

    if isinstance(given, Iterable) and not isinstance(given, str):
        return parsed(key, ", ".join(map(str, given)) or "none")
    return parsed(key, str(given))


def bounds(pair: Sequence[float | str]) -> tuple[float, float]:
    return setting_value("adult_bounds", pair)


def checked_choices(quick: bool, *, model: str | None = None, **settings: object) -> Choices:
    if unknown := sorted(settings.keys() - OPTIONS.keys()):
        known = listed(["model", *OPTIONS])
        raise TypeError(f"Unexpected keyword argument '{unknown[0]}'. The choices are {known}.")
    values = tuple(
        (key, setting_value(key, settings[key])) for key in OPTIONS if settings.get(key) is not None
    )
    return Choices(quick, None if model is None else model_name(model), values)
