"""How series are told apart: by dash, marker and lightness as well as colour, for greyscale."""

from dataclasses import dataclass

TARGET_COLOUR = "#4D7C43"


@dataclass(frozen=True)
class Tone:
    colour: str
    fill: str
    dash: str
    excel_dash: str
    marker: str
    excel_marker: str


TONES = (
    Tone("#1F3A5F", "#1F3A5F", "solid", "solid", "circle", "circle"),
    Tone("#C55A11", "#E89A5D", "dashed", "dash", "square", "square"),
    Tone("#555555", "#E6E6E6", "dotted", "round_dot", "triangle", "triangle"),
    Tone("#7A4FA3", "#9A79B8", "dashdot", "dash_dot", "diamond", "diamond"),
    Tone("#1B8A8F", "#A8DADC", "solid", "solid", "wedge", "star"),
)
