"""The figures of a run, as Markdown."""

from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass

Unit = Callable[[float], str]


def per_second(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.0f}/s"


def duration(seconds: float) -> str:
    for name, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {name}"
    return f"{seconds * 1e9:.0f} ns"


def megabytes(value: float) -> str:
    return f"{value / 1e6:,.0f} MB"


def _ratio(value: float) -> str:
    return f"1/{1 / value:.3g}" if 0 < value < 0.1 else f"{value:.3g}"


@dataclass(frozen=True)
class Target:
    """Bounds on a ratio, or on a figure that is compared with nothing."""

    at_least: float | None = None
    at_most: float | None = None

    def judge(self, value: float, unit: Unit) -> str:
        if self.at_least is not None:
            return f"≥ {unit(self.at_least)}: {'met' if value >= self.at_least else 'MISSED'}"
        if self.at_most is not None:
            return f"≤ {unit(self.at_most)}: {'met' if value <= self.at_most else 'MISSED'}"
        return ""


NO_TARGET = Target()


@dataclass(frozen=True)
class Row:
    what: str
    esmd: str
    beside: str = ""
    ratio: str = ""
    target: str = ""


def figure(what: str, unit: Unit, value: float, target: Target = NO_TARGET) -> Row:
    return Row(what, unit(value), target=target.judge(value, unit))


def comparison(
    what: str, unit: Unit, value: float, other: tuple[str, float], target: Target = NO_TARGET
) -> Row:
    name, other_value = other
    ratio = value / other_value
    beside = f"{name}: {unit(other_value)}"
    return Row(what, unit(value), beside, _ratio(ratio), target.judge(ratio, _ratio))


def markdown(rows: Iterable[Row]) -> str:
    cells = [astuple(row) for row in (Row("What", "esmd", "Beside", "Ratio", "Target"), *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, tuple("-" * width for width in widths))
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in cells)
