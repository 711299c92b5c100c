"""A numbered list of the columns, which some files have in place of a header."""

import re

# As in `5. Wind speed (m/s)`, `# Column 5: speed` `c2 = velocity` or `CH07 speed`.
_ENTRY = re.compile(
    r"[\W_]*(?:(?:col(?:umn|onne|umna)?|field|ch(?:annel)?|spalte|kolom|var(?:iable)?|c)\W*)?"
    r"(\d{1,9})[\s.:=)\],;\"-]+([^\W\d].{0,200})",
    re.I,
)
_MIN_ENTRIES = 2


def numbered_legend(lines: list[str]) -> dict[int, str]:
    """Find the longest list that counts up from 0 or 1, and return its entries by line index."""
    matches = enumerate(map(_ENTRY.fullmatch, lines))
    entries = {index: found for index, found in matches if found}
    last = max((index for index, line in enumerate(lines) if line.strip()), default=0)
    if last in entries:  # the records themselves start with a number and a word
        return {}
    lists: list[dict[int, str]] = [{}]
    following = None
    for index, found in entries.items():
        number = int(found[1])
        if number != following and number <= 1:
            lists.append({})
        elif number != following:
            continue
        lists[-1][index], following = found[2].strip(' \t,;"'), number + 1
    longest = max(lists, key=len)
    return longest if len(longest) >= _MIN_ENTRIES else {}
