"""What a workbook says about itself, in the user's own words."""

import datetime
from dataclasses import dataclass


@dataclass(frozen=True)
class About:
    species: str = ""
    unit: str = ""
    biologist: str = ""
    date: datetime.date | None = None
