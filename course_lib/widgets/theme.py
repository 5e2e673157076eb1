"""One palette for every figure: Okabe and Ito's, which stays distinct under colour blindness.

The blue is lightened and the black is a grey, so that all show on light and dark backgrounds.
"""

from collections.abc import Iterable

BLUE = "#1F86D0"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#858585"
FAINT = "#85858559"  # level lines and other background

CYCLE = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY)
YOURS = PURPLE  # a student's own run, in every explorer

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return {0: "1", 1: "10"}.get(exponent, "10" + str(exponent).translate(_SUPERSCRIPTS))


def pretty(value: float, digits: int = 3) -> str:
    """A number for a sentence: 0.25, −3, 1.2·10⁻⁵, ∞."""
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    if exponent and 0 < int(exponent) < 5:
        mantissa = f"{value:.0f}"
    elif exponent:
        mantissa = f"{mantissa}·{power_of_ten(int(exponent))}".removeprefix("1·")
    return mantissa.replace("-", "−").replace("inf", "∞")


def pretty_point(point: Iterable[float]) -> str:
    """A point for a sentence, to two decimals: (0.5, −1)."""
    return f"({', '.join(pretty(round(float(entry), 2)) for entry in point)})"
