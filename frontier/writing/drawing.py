"""Plain SVG, which prints and needs no script. Colours come from the page's style sheet."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from frontier.arrays import Floats

LETTER_WIDTH, LINE_HEIGHT = 5.6, 12  # in pixels, enough for any sans-serif
LONGEST_LABEL = 34
# Where a label may stand, nearest first: its distance, and its direction across and down.
LABEL_OFFSETS = [
    (reach, across, down)
    for reach in (7, 18, 30, 44, 60, 80)
    for across, down in ((1, 0), (-1, 0), (-1, -1), (1, 1), (0, -1), (0, 1), (1, -1), (-1, 1))
]


def tag(name: str, *content: str, **attributes: str | float) -> Markup:
    """Make an SVG element, with its text and attributes escaped. `style` is its CSS class."""
    pairs = [
        Markup(' {}="{}"').format(
            "class" if key == "style" else key.replace("_", "-"),
            value if isinstance(value, str) else f"{value:.1f}",
        )
        for key, value in attributes.items()
    ]
    return Markup("<{0}{1}>{2}</{0}>").format(name, Markup().join(pairs), Markup().join(content))


def ticks(low: float, high: float, most: int) -> Floats:
    """Choose round values for an axis, with at most `most` steps from `low` to `high`."""
    power = 10 ** math.floor(math.log10((high - low) / most))
    step = next(k * power for k in (1, 2, 5, 10, 20) if (high - low) / (k * power) <= most)
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return np.asarray(step * np.arange(first, last + 1.0))


def padded(values: Sequence[float] | Floats, share: float = 0.06) -> tuple[float, float]:
    """Give the range of the values, widened at each end by this share of its length."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    extent = high - low if high - low > 1e-9 * abs(high) else abs(high) or 0.01
    return low - share * extent, high + share * extent


@dataclass(frozen=True)
class PlotFrame:
    """A plot's axes: the ranges of the data, and the picture's size and margins in pixels.

    `edge` is the margin at the top and at the right.
    """

    x_range: tuple[float, float]
    y_range: tuple[float, float]
    width: int
    height: int
    left: int = 52
    bottom: int = 38
    edge: int = 8

    def pixels(self, x: Floats | float, y: Floats | float) -> Floats:
        """Convert data coordinates to pixels, a row a point."""
        (x0, x1), (y0, y1) = self.x_range, self.y_range
        return np.column_stack(
            [
                self.left + (x - x0) / (x1 - x0) * (self.width - self.left - self.edge),
                self.edge + (y1 - y) / (y1 - y0) * (self.height - self.bottom - self.edge),
            ]
        )

    def contains(self, x: float, y: float) -> bool:
        return self.x_range[0] <= x <= self.x_range[1] and self.y_range[0] <= y <= self.y_range[1]

    def line(self, x: Floats, y: Floats, style: str, shape: str = "polyline") -> Markup:
        """Draw a line that breaks at NaN. A lone point is given twice, so it shows as a dot."""
        runs = np.split(self.pixels(x, y), np.flatnonzero(np.isnan(x)))
        texts = [[f"{a:.1f},{b:.1f}" for a, b in run.tolist() if not math.isnan(a)] for run in runs]
        return Markup().join(
            tag(shape, points=" ".join(points * 2 if len(points) == 1 else points), style=style)
            for points in texts
        )

    def grid(self, x_text: Callable[[float], str], y_text: Callable[[float], str]) -> list[Markup]:
        """Draw the grid lines, labelled by functions that format a value of each axis."""
        parts, floor = [], self.height - self.bottom
        for value in ticks(*self.x_range, max(self.width // 70, 3)).tolist():
            x = self.pixels(value, 0.0)[0, 0]
            parts.append(tag("line", x1=x, x2=x, y1=self.edge, y2=floor, style="rule"))
            parts.append(tag("text", x_text(value), x=x, y=floor + 14, text_anchor="middle"))
        for value in ticks(*self.y_range, max(self.height // 40, 5)).tolist():
            y = self.pixels(0.0, value)[0, 1]
            parts.append(
                tag("line", x1=self.left, x2=self.width - self.edge, y1=y, y2=y, style="rule")
            )
            parts.append(tag("text", y_text(value), x=self.left - 5, y=y + 3.5, text_anchor="end"))
        return parts

    def titles(self, x_title: str, y_title: str) -> list[Markup]:
        turn = f"translate(11 {(self.height - self.bottom) / 2}) rotate(-90)"
        middle = (self.left + self.width) / 2
        return [
            tag("text", x_title, x=middle, y=self.height - 5, text_anchor="middle"),
            tag("text", y_title, transform=turn, text_anchor="middle"),
        ]

    def svg(self, description: str, parts: Sequence[Markup]) -> Markup:
        """Wrap the parts in an `svg` element, with a description for screen readers."""
        box = f"0 0 {self.width} {self.height}"
        return tag("svg", *parts, viewBox=box, role="img", aria_label=description, style="drawing")

    def labels(self, texts: Sequence[tuple[str, str]], dots: Floats, lines: Floats) -> list[Markup]:
        """Place each label, a text and a CSS class, beside its dot and clear of everything else.

        `dots` and the points of `lines` are in pixels. A distant label gets a leader line, and one
        that finds no room is left out.
        """
        parts, obstacles, taken = [], np.vstack([dots, lines]), np.empty((0, 4))
        bounds = np.array([self.left, self.edge, self.width, self.height - self.bottom])
        for number, (text, style) in enumerate(texts):
            text = text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…"
            size = np.array([LETTER_WIDTH * len(text) * (1.12 if style else 1), LINE_HEIGHT])
            dot = dots[number]
            apart = dots[np.hypot(*(dots - dot).T) > 8]
            for distance, *direction in LABEL_OFFSETS:
                near = dot + distance * np.array(direction)
                start = near + (np.array(direction) - 1) * size / 2
                end = start + size
                leader = np.linspace(dot, near, 12)
                crossed = (leader[:, None] > taken[:, :2]) & (leader[:, None] < taken[:, 2:])
                gaps = np.hypot(*(dots - np.clip(dots, start, end)).T)
                if not (
                    (start < bounds[:2]).any()
                    or (end > bounds[2:]).any()
                    or crossed.all(axis=2).any()
                    or (np.abs(leader[:, None] - apart).max(axis=2) < 4).any()
                    or ((obstacles > start - 3) & (obstacles < end + 3)).all(axis=1).any()
                    or ((taken[:, :2] < end) & (taken[:, 2:] > start)).all(axis=1).any()
                    or (
                        distance == LABEL_OFFSETS[0][0]
                        and (np.delete(gaps, number) < gaps[number] + 3).any()
                    )
                ):
                    break
            else:
                continue
            if distance > LABEL_OFFSETS[0][0]:
                parts.append(
                    tag("line", x1=dot[0], y1=dot[1], x2=near[0], y2=near[1], style="leader")
                )
                obstacles = np.vstack([obstacles, leader])
            taken = np.vstack([taken, [*start, *end]])
            anchor = ("end", "middle", "start")[direction[0] + 1]
            parts.append(
                tag(
                    "text",
                    text,
                    x=near[0],
                    y=end[1] - 2.5,
                    text_anchor=anchor,
                    style=f"label {style}",
                )
            )
        return parts
