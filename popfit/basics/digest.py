"""A hash of inputs that depends on their content, not on how the file was saved."""

import hashlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass

import numpy as np


def digest(*inputs: object) -> str:
    return hashlib.sha256(_spelled(inputs).encode()).hexdigest()[:16]


def _spelled(item: object) -> str:
    if isinstance(item, float):
        return f"{item:.10g}"
    if is_dataclass(item):
        # Where a figure stands on the sheet is no part of it.
        wanted = (f for f in fields(item) if f.name != "cells" and f.hash is not False)
        item = {f.name: getattr(item, f.name) for f in wanted}
    if isinstance(item, np.ndarray):
        return _spelled(item.tolist())
    if isinstance(item, Mapping):
        item = sorted(item.items(), key=lambda pair: str(pair[0]))
    if isinstance(item, list | tuple):
        return "\0".join([f"[{len(item)}", *map(_spelled, item)])
    return str(item)
