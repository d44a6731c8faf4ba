"""What a workbook says about itself, in the user's own words."""

import datetime
from dataclasses import asdict, dataclass


@dataclass(frozen=True)
class About:
    species: str = ""
    unit: str = ""
    biologist: str = ""
    date: datetime.date | None = None

    def as_json(self) -> dict[str, object]:
        return {name: value or None for name, value in asdict(self).items()}
