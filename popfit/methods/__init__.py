"""The methods. Each ties an input tab to its science and its layout, and loads on first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from popfit.methods.method import Method

# Where a workbook has several input tabs, the first of these is run.
METHOD_NAMES = ("herd", "reconstruction", "removal", "growth", "simulation")


def method_named(name: str) -> "Method[Any, Any]":
    return import_module(f"popfit.methods.{name}").METHOD
