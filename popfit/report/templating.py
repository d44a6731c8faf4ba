"""Finds and fills the Jinja templates, an office's own before popfit's."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from popfit.basics.notices import refusal

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel has them inside the package, and a checkout beside it.
BUILT_IN = next(
    (
        f
        for f in (_PACKAGE / "templates", _PACKAGE.parent / "templates")
        if (f / "report.html.j2").exists()
    ),
    _PACKAGE / "templates",
)
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff\ud800-\udfff]")


class _Filled(str):
    """A piece of a template that is already filled in, and so is neither quoted nor escaped."""

    def __html__(self) -> str:
        return self


def printable(value: Any) -> Any:
    needs_a_look = isinstance(value, str) and not value.isprintable()
    return type(value)(_UNPRINTABLE.sub("", value)) if needs_a_look else value


def typst_literal(value: Any) -> str:
    """Everything put into a Typst template becomes a literal, so no text is read as markup."""
    if isinstance(value, _Filled):
        return value
    if isinstance(value, str):
        text = printable(str(value)).replace("\\", "\\\\").replace('"', '\\"')
        return '"' + text.replace("\n", "\\n") + '"'
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return str(value)
    if isinstance(value, list | tuple | range):
        return "(" + "".join(f"{typst_literal(item)}, " for item in value) + ")"
    return typst_literal(str(value))


@cache
def _environment(is_html: bool, own: Path | None) -> jinja2.Environment:
    built_in = jinja2.FileSystemLoader(BUILT_IN)
    loaders = [jinja2.FileSystemLoader(own, "utf-8-sig")] if own else []
    return jinja2.Environment(
        # The prefix lets an office's template extend the one it replaces.
        loader=jinja2.ChoiceLoader([*loaders, built_in, jinja2.PrefixLoader({"popfit": built_in})]),
        autoescape=is_html,
        finalize=printable if is_html else typst_literal,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


@cache
def _with_letterhead(environment: jinja2.Environment, name: str) -> jinja2.Template:
    """The letterhead goes above whatever the template has in its masthead."""
    letterhead = name.replace("report", "letterhead")
    return environment.from_string(
        f'{{% extends "{name}" %}}{{% block masthead %}}{{% include "{letterhead}" %}}'
        "{{ as_filled(super()) }}{% endblock %}",
        {"as_filled": _Filled},
    )


def has_place_for(part: str, name: str, own: Path | None) -> bool:
    """False if an office's copy of the template is older than that part, or has dropped it."""
    if own is None or not (own / name).is_file():
        return True
    source = (own / name).read_text("utf-8-sig", "replace")
    return bool(re.search(rf"{{%[^}}]*\b(extends|{part})\b", source))


def render(name: str, own: Path | None, **context: Any) -> str:
    environment = _environment(".html" in name, own)
    try:
        if context.get("letterhead"):
            return _with_letterhead(environment, name).render(context)
        return environment.get_template(name).render(context)
    except (jinja2.TemplateError, UnicodeError, TypeError, RecursionError) as error:
        if own is None:
            raise
        where = name
        if isinstance(error, jinja2.TemplateSyntaxError):
            where = f"{error.name}, line {error.lineno},"
        raise refusal("bad-template", f"The template {where} can't be used: {error}") from error
