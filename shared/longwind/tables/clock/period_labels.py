"""Labels of quarters and of split years, such as 2014-Q3, 2014/15 and FY2015."""

import math
import re

_JULY = 6
_YEAR = r"(?P<year>(?:19|20)\d\d)"
# K is for kwartaal or kvartal, and T for trimestre.
_QUARTER = r"[qkt]\s*(?P<quarter>[1-4])"
_QUARTERS = re.compile(rf"{_YEAR}\W*{_QUARTER}"), re.compile(rf"{_QUARTER}\W+{_YEAR}")
_SPLIT_YEAR = re.compile(rf"(?:fy\s*)?{_YEAR}\s*[-–/]\s*(?:19|20)?(?P<next>\d\d)")
_FISCAL_YEAR = re.compile(rf"fy\s*{_YEAR}")


def first_month_of(label: str) -> float:
    """Return the label's first month since January 1970, or NaN if it is no such label.

    A split year is taken to start in July.
    """
    label = label[:20].lower()
    found = _QUARTERS[0].fullmatch(label) or _QUARTERS[1].fullmatch(label)
    if found:
        return 12 * (int(found["year"]) - 1970) + 3 * (int(found["quarter"]) - 1)
    found = _SPLIT_YEAR.fullmatch(label)
    if found:
        follows = (int(found["year"]) + 1) % 100 == int(found["next"])
        return 12 * (int(found["year"]) - 1970) + _JULY if follows else math.nan
    found = _FISCAL_YEAR.fullmatch(label)
    if found:  # A fiscal year is named after the year in which it ends.
        return 12 * (int(found["year"]) - 1971) + _JULY
    return math.nan


def is_period_label(text: str) -> bool:
    return not math.isnan(first_month_of(text))
