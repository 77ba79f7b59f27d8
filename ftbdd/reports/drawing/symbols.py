"""The symbols of a fault tree, and their style. A symbol hangs from its top, at the origin."""

from ftbdd.reports.markup import Markup, empty, tag

HEIGHT = 30
_OR = "M-15 30C-15 14-9 5 0 0C9 5 15 14 15 30Q0 18-15 30Z"
_CIRCLE = "M0 0a12 12 0 0 0 0 24a12 12 0 0 0 0-24Z"
_SYMBOLS = {
    "and": ("AND", "gate", "M-15 30V15A15 15 0 0 1 15 15V30Z"),
    "or": ("OR", "gate", _OR + "M0 24V30"),
    "atleast": ("at least k of n", "gate", _OR + "M0 24V30"),
    "xor": ("exclusive OR", "gate", "M-15 25C-15 12-9 4 0 0C9 4 15 12 15 25Q0 15-15 25Z"),
    "not": ("NOT", "gate", "M0 0a4 4 0 0 0 0 8a4 4 0 0 0 0-8ZM0 8L13 30H-13Z"),
    "inhibit": ("inhibit", "gate", "M0 0L14 7V23L0 30L-14 23V7Z"),
    "pand": ("priority AND", "gate", "M-15 30V15A15 15 0 0 1 15 15V30ZM-15 30L0 0L15 30"),
    "por": ("priority OR", "gate", _OR + "M0 24V30M-15 30L0 0L15 30"),
    "standby": ("standby", "gate", "M-18 0H18V30H-18ZM-18 16H18M-6 16V30M6 16V30"),
    "network": ("network", "gate", "M-18 0H18V30H-18ZM-13 15L0 6L13 15L0 24ZM0 6V24"),
    "basic": ("basic event", "event", _CIRCLE),
    "repeated": ("repeated event (R)", "repeated", _CIRCLE),
    "undeveloped": ("event without a probability", "event", "M0 0L16 12L0 24L-16 12Z"),
    "house": ("house event", "house", "M0 0L12 9V24H-12V9Z"),
    "transfer": ("transfer to a sheet", "transfer", "M0 0L15 24H-15Z"),
    "through": ("", "wire", "M0 0V30"),
}
"""The meaning, class and path of each."""
_XOR_ARC = "M-15 30Q0 20 15 30M0 20V30"

STYLE = """
.tree{font-size:11px;font-family:Helvetica,Arial,"Liberation Sans",sans-serif}
.tree{text-anchor:middle;fill:#1c2733}
.tree rect{fill:#fff;stroke:#66758a}
.tree .top{fill:#eef3fa;stroke:#1f4e8c}
.tree .name{font-weight:700}
.tree .aside{text-anchor:start;font-size:10px;fill:#39475a}
.tree .mark{font-size:9px;font-weight:700}
.tree .title{text-anchor:start;font-size:13px;font-weight:700}
.tree a{fill:#1f4e8c}
.tree :target rect{fill:#fff3c4}
.tree .cell{text-anchor:start}
.path{fill:none;stroke:#1f4e8c;stroke-width:1.4;stroke-linecap:square}
.guide{fill:none;stroke:#d9dfe7;stroke-dasharray:2 3}
.stressed{fill:#fdf0cf}
.wire{fill:none;stroke:#66758a}
.gate{fill:#d5e3f6;stroke:#1f4e8c;stroke-width:1.2}
.event{fill:#dff1e3;stroke:#2c7243;stroke-width:1.2}
.repeated{fill:#a9dab5;stroke:#2c7243;stroke-width:2.2}
.house{fill:#fdf0cf;stroke:#96700f;stroke-width:1.2}
.transfer,.bubble{fill:#fff;stroke:#1f4e8c;stroke-width:1.2}
"""


def definitions() -> Markup:
    shapes = (
        tag(
            "g",
            empty("path", class_=style, d=path),
            empty("path", class_="wire", d=_XOR_ARC) if name == "xor" else None,
            id=name,
        )
        for name, (_, style, path) in _SYMBOLS.items()
    )
    return tag("defs", shapes)


def symbol(name: str, x: int, y: int) -> Markup:
    return Markup(f'<use href="#{name}" x="{x}" y="{y}"/>')


def meanings(used: set[str]) -> dict[str, str]:
    """What these symbols mean, for a legend."""
    return {name: each[0] for name, each in _SYMBOLS.items() if name in used and each[0]}
