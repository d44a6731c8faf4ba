"""The colours and cell styles of every tab. The five fills are the original's colour key."""

Style = dict[str, object]

NAVY, RULE = "#1F3A5F", "#C5CCD3"
FIELD: Style = {"bg_color": "#FBD9D7"}
DERIVED: Style = {"bg_color": "#ECECEC"}
AVERAGED: Style = {"bg_color": "#FFF3A8"}
PROJECTED: Style = {"bg_color": "#D6E6F7"}
OPTIMISED: Style = {"bg_color": "#CDEBC5"}
COLOUR_KEY = {
    "Field data": FIELD,
    "Derived": DERIVED,
    "Averaged": AVERAGED,
    "Projected": PROJECTED,
    "Optimised": OPTIMISED,
}
VERDICTS: dict[str, Style] = {
    "sound": {"bg_color": "#E3F2DF"},
    "caution": {"bg_color": "#FFF4D6"},
    "unreliable": {"bg_color": "#FBE0DE"},
}

BOX: Style = {"border": 1, "border_color": RULE, "valign": "vcenter"}
BOLD: Style = {"bold": True}
RIGHT: Style = {"align": "right"}
WRAPPED: Style = {"text_wrap": True, "valign": "top", "align": "left"}
AS_TEXT: Style = {"num_format": "@"}
TITLE: Style = {"bold": True, "font_size": 16, "font_color": NAVY}
SUBTITLE: Style = {"bold": True, "font_size": 12, "font_color": NAVY}
NOTE: Style = WRAPPED | {"font_color": "#555555", "italic": True}
ALERT: Style = {"bold": True, "font_size": 12, "font_color": "#B3261E", "valign": "vcenter"}
TILE: Style = {"bg_color": "#EEF2F6", "align": "left", "indent": 1, "left": 5, "left_color": NAVY}
HEADING: Style = BOX | {
    "bold": True,
    "font_color": "#FFFFFF",
    "bg_color": NAVY,
    "align": "center",
    "text_wrap": True,
}


def number(code: str) -> Style:
    return BOX | RIGHT | {"num_format": code}
