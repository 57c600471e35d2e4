"""Ids that must stay text, and the commands that draw a chart."""

HOSTILE = [
    "=1+1",
    "<b>x</b>",
    "[/red]",
    "$a_$",
    "\x1b[31mred\x07",
    "<r>&</r>",
    "@sum",
    "{=1}",
    "007",
]
CHARTED = ["fit", "forecast", "track", "compare", "decompose"]
