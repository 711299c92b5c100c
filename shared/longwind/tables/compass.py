"""Compass points as text. One letter may mean east in one language and west in another."""

import re
from functools import cache

import pandas as pd

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
# Each language's letters for north, east, south and west. French and Italian have Spanish's.
_LETTERS = {
    "English": "n e s w",
    "Spanish": "n e s o",
    "Portuguese": "n l s o",
    "German": "n o s w",
    "Dutch": "n o z w",
    "Swedish": "n o s v",
    "Danish": "n ø s v",
    "Romanian": "n e s v",
    "Czech": "s v j z",
    "Russian": "\u0441 \u0432 \u044e \u0437",
    "Turkish": "k d g b",
}
_NO_DIRECTION = re.compile(r"[\W\d_]*|c|clm|calm\w*|va?r\w*|n/?a|nan|null|none|mm?|missing|x+")
_MIN_SHARE = 0.98


@cache
def compass_points(language: str) -> dict[str, float]:
    """Return the degrees of each of the 16 points, by its lower-case abbreviation."""
    letters = str.maketrans("nesw", _LETTERS[language].replace(" ", ""))
    return {point.translate(letters): 22.5 * n for n, point in enumerate(_POINTS.split())}


def _abbreviated(text: pd.Series) -> pd.Series:
    letters = (
        text.str.normalize("NFKC")
        .str.lower()
        .str.replace(r"(n)orth|(e)ast|(s)outh|(w)est", r"\1\2\3\4", regex=True)
    )
    return letters.str.replace(r"[ .-]", "", regex=True)


def language_of(text: pd.Series) -> str | None:
    """Return the language in which all the words are compass points, apart from calms and typos.

    Return None if there is none, or if two such languages give different directions.
    """
    counts = _abbreviated(text).value_counts()
    counts = counts[[not _NO_DIRECTION.fullmatch(word) for word in counts.index]]
    read = {name: counts[counts.index.isin(compass_points(name))].sum() for name in _LETTERS}
    most = max(read.values())
    if not most or most < _MIN_SHARE * counts.sum():
        return None
    best = [name for name in _LETTERS if read[name] == most]
    meanings = {tuple(map(compass_points(name).get, counts.index)) for name in best}
    return best[0] if len(meanings) == 1 or "English" in best else None


def degrees_of(text: pd.Series, language: str) -> pd.Series:
    """Convert compass points to degrees, with NaN for any other text."""
    return _abbreviated(text).map(compass_points(language)).astype(float)
