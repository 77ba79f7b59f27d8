"""Axes, and a plot on them, in SVG."""

import math
from typing import NamedTuple

from ftbdd.reports.markup import Content, Markup, empty, tag

_MOST_TICKS = 7
_TOP, _BOTTOM = 16, 38


class Axis(NamedTuple):
    """A logarithmic axis works in exponents throughout, since counts can pass any float."""

    title: str
    low: float
    high: float
    ticks: dict[float, str]


def linear_axis(title: str, low: float, high: float, finest: float = 1e-300) -> Axis:
    if high - low <= 1e-9 * abs(high):
        low, high = min(low, 0), high or 1
    rough = max((high - low) / (_MOST_TICKS - 1), finest)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(each * decade for each in (1, 2, 5, 10) if each * decade >= rough * 0.999999)
    first = math.floor(low / step + 1e-9)
    last = max(math.ceil(high / step - 1e-9), first + 1)
    ticks = {each * step: _tick_text(each * step) for each in range(first, last + 1)}
    return Axis(title, first * step, last * step, ticks)


def log_axis(title: str, low: float, high: float) -> Axis:
    first = math.floor(low + 1e-9)
    last = max(math.ceil(high - 1e-9), first + 1)
    step = math.ceil((last - first) / _MOST_TICKS)
    ticks: dict[float, str] = {
        each: f"{10.0**each:g}" if -3 <= each <= 4 else f"1e{each}"
        for each in range(first, last + 1)
        if each % step == 0
    }
    return Axis(title, first, last, ticks)


def _tick_text(value: float) -> str:
    if value == 0 or 1e-3 <= abs(value) < 1e6:
        return f"{value:.10g}"
    mantissa, exponent = f"{value:.9e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


class Plot:
    def __init__(
        self,
        across: Axis,
        up: Axis,
        width: int = 380,
        height: int = 250,
        left: int = 58,
        right: int = 22,
    ) -> None:
        self._left, self._span = left, width - left - right
        self.across, self.up = across, up
        self.width, self.height = width, height
        self.marks: list[Content] = []

    def x(self, value: float) -> float:
        return round(self._left + _part(self.across, value) * self._span, 1)

    def y(self, value: float) -> float:
        room = self.height - _TOP - _BOTTOM
        return round(_TOP + room - _part(self.up, value) * room, 1)

    def bar(self, start: float, end: float, value: float, tip: str) -> None:
        left, top = self.x(start), self.y(value)
        width, height = max(self.x(end) - left, 0.5), self.y(self.up.low) - top
        size = {"width": round(width, 1), "height": round(height, 1)}
        self.marks.append(tag("rect", tag("title", tip), class_="bar", x=left, y=top, **size))

    def text(self, words: str, x: float, y: float, anchor: str = "middle") -> None:
        self.marks.append(tag("text", words, x=round(x, 1), y=round(y, 1), text_anchor=anchor))

    def figure(self, caption: str) -> Markup:
        left, right = self.x(self.across.low), self.x(self.across.high)
        bottom, top = self.y(self.up.low), self.y(self.up.high)
        grid = "".join(f"M{left} {self.y(each)}H{right}" for each in self.up.ticks)
        axes = f"M{left} {top}V{bottom}H{right}"
        axes += "".join(f"M{self.x(each)} {bottom}v4" for each in self.across.ticks)
        for value, words in self.across.ticks.items():
            self.text(words, self.x(value), bottom + 16)
        for value, words in self.up.ticks.items():
            self.text(words, left - 6, self.y(value) + 4, "end")
        centred = {"class_": "title", "text_anchor": "middle"}
        upright = f"translate(11 {(top + bottom) / 2}) rotate(-90)"
        picture = tag(
            "svg",
            empty("path", class_="grid", d=grid),
            self.marks,
            empty("path", class_="axis", d=axes),
            tag("text", self.across.title, x=(left + right) / 2, y=self.height - 4, **centred),
            tag("text", self.up.title, transform=upright, **centred),
            class_="chart",
            viewBox=f"0 0 {self.width} {self.height}",
            role="img",
            aria_label=caption,
        )
        return tag("figure", picture, tag("figcaption", caption))


def _part(axis: Axis, value: float) -> float:
    return (min(max(value, axis.low), axis.high) - axis.low) / (axis.high - axis.low)
