"""Building a job from keywords.

A reading option applies to the site, or with the prefix `reference_` to every reference. A value
such as `via:log.csv` or `era5:knots` applies only to the input of that name.
"""

import difflib
import os
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from longwind.errors import InputError
from longwind.messages import Message, Option
from longwind.spec.job import VIA, Input, JobSpec
from longwind.spec.keywords import KEYWORDS, Keyword, Keywords, for_input
from longwind.spec.options import Options, as_conditions
from longwind.system.disk import real_name

MAX_REFERENCES = 100
# In a mapping by input name, this is the key of a value that names no input.
UNNAMED = "*"

# Takes a keyword and one of its paths, and returns the files that the path matches.
Locate = Callable[[str, str], list[Path]]


def literal_path(_: str, text: str) -> list[Path]:
    return [Path(text)]


def _check_known(names: Collection[str]) -> None:
    for name in names:
        if name not in KEYWORDS:
            near = difflib.get_close_matches(name, KEYWORDS, 1)
            fix = f"Did you mean {near[0]}?" if near else "The manual's cli.md lists them."
            raise InputError(f"There is no option {name!r}. {fix}")


def as_list(value: Any) -> list[Any]:
    """Return a keyword's values as a list. A mapping becomes `COLUMN=VALUE` texts."""
    value = as_conditions(value)
    return list(value) if isinstance(value, Sequence) else [value]


def _expand_paths(name: str, value: Any, locate: Locate) -> list[Any]:
    """Replace each path among the values with its files. Other values are left unchanged."""
    found: list[Any] = []
    for each in as_list(value):
        is_path = isinstance(each, str | os.PathLike) and "://" not in str(each)
        found += locate(name, os.fspath(each)) if is_path else [each]
    return found


def _files(keyword: Keyword, value: Any, locate: Locate) -> Any:
    files = _expand_paths(keyword.name, value, locate)
    if keyword.is_list:
        return files
    if len(files) != 1:
        raise InputError(
            f"{value} matches {len(files)} files. "
            + Message("Name one for {}.", Option(keyword.name))
        )
    return files[0]


def _input(name: str, value: Any, locate: Locate) -> Input:
    if isinstance(value, Input):
        return value
    is_paths = isinstance(value, str | os.PathLike | Sequence)
    return Input(_expand_paths(name, value, locate) if is_paths else value)


def reference_names(references: Sequence[Any]) -> list[str]:
    """Name each reference after its file. A second era5.csv is "era5 (2)" if it comes second."""
    names: list[str] = []
    for each in references:
        is_one_path = (
            isinstance(each, Input) and isinstance(each.data, list) and len(each.data) == 1
        )
        path = each.data[0] if is_one_path else each
        stem = "reference"
        if isinstance(path, str | os.PathLike):
            stem = Path(real_name(Path(path)).removesuffix(".gz")).stem
        name = f"{stem} ({len(names) + 1})" if stem in names else stem
        while name in names:
            name += "'"
        names.append(name)
    return names


def _references(value: Any, locate: Locate) -> dict[str, Input]:
    if isinstance(value, Mapping):
        names = [str(name) for name in value]
        inputs = [_input("reference", each, locate) for each in value.values()]
    else:
        listed = _expand_paths("reference", value, locate)
        names = reference_names(listed)
        inputs = [each if isinstance(each, Input) else Input(each) for each in listed]
    if len(inputs) > MAX_REFERENCES:
        raise InputError(
            f"There are {len(inputs):,} references, and the limit is {MAX_REFERENCES}. Each path "
            "is one reference, so give a folder for a series that comes in many files."
        )
    return dict(zip(names, inputs, strict=True))


def _no_such_input(keyword: Keyword, name: str, names: Collection[str]) -> InputError:
    return InputError(
        Message("{}: ", Option(keyword.name))
        + f"no reference or second mast is called {name}. There are: {', '.join(names) or 'none'}."
    )


def _split(keyword: Keyword, item: Any, names: Collection[str]) -> tuple[str, Any]:
    """Split `NAME:VALUE` if NAME is an input. Time zones, columns and drives have colons too."""
    if isinstance(item, str) and not (keyword.is_file and Path(item).is_absolute()):
        for name in sorted(names, key=len, reverse=True):
            if item.startswith(f"{name}:"):
                return name, item.removeprefix(f"{name}:")
        name, colon, _ = item.partition(":")
        cannot_hold_colon = keyword.choices or keyword.value_type in (bool, float)
        if colon and (cannot_hold_colon or name == VIA):
            raise _no_such_input(keyword, name, names)
    return UNNAMED, item


def _by_input(keyword: Keyword, value: Any, names: Collection[str]) -> dict[str, Any]:
    """Group the values of a reading option by the name of the input that they apply to."""
    if isinstance(value, Mapping):
        if keyword.name == "where":  # Its mapping is keyed by column, and not by input.
            return {UNNAMED: value}
        unknown = value.keys() - {UNNAMED, *names}
        if unknown:
            raise _no_such_input(keyword, min(map(str, unknown)), names)
        return dict(value)
    items = defaultdict(list)
    for item in as_list(value):
        name, values = _split(keyword, item, names)
        items[name].append(values)
    if keyword.is_list:
        return dict(items) or {UNNAMED: []}
    if any(len(values) > 1 for values in items.values()):
        raise InputError(
            Message("{} has two values for one input. Keep one.", Option(keyword.name))
        )
    return {name: values[0] for name, values in items.items()}


def _merged(
    keyword: Keyword, old: Any, new: Any, names: Collection[str], locate: Locate | None
) -> Any:
    """Return the new values, plus the old values of inputs that have no new one."""
    old_values, new_values = _by_input(keyword, old, names), _by_input(keyword, new, names)
    kept = {name: value for name, value in old_values.items() if name not in new_values}
    if not kept or (keyword.is_for_references and UNNAMED in new_values):
        return new
    if keyword.is_file and locate:
        kept = {name: _expand_paths("", value, locate) for name, value in kept.items()}
    return [
        item if name == UNNAMED else f"{name}:{item}"
        for name, value in (kept | new_values).items()
        for item in as_list(value)
    ]


def override_keywords(stored: Keywords, given: Keywords, locate: Locate | None = None) -> Keywords:
    """Override stored keywords with the given ones, separately for each input.

    For example, `height=via:60` leaves the site's stored height unchanged. `locate` is called with
    an empty keyword for a stored path that is kept beside given ones.
    """
    keywords = stored | given
    for name in stored.keys() & given.keys() & KEYWORDS.keys():
        if KEYWORDS[name].read_option and stored[name] is not None and given[name] is not None:
            files = {key: keywords.get(key) for key in ("reference", VIA)}
            names = job_from(files, locate or literal_path).other_inputs
            keywords[name] = _merged(
                KEYWORDS[name], old=stored[name], new=given[name], names=names, locate=locate
            )
    return keywords


def _with_options(name: str, data: Input, options: Keywords, is_alone: bool) -> Input:
    try:
        return Input(data.data, **options)
    except InputError as error:
        raise InputError(
            error.message.with_options(lambda option: for_input(option, name, is_alone))
        ) from None


def job_from(keywords: Keywords, locate: Locate = literal_path) -> JobSpec:
    """Validate the keywords and build a job. A value of None counts as not given."""
    _check_known(keywords)
    given = {name: value for name, value in keywords.items() if value is not None}
    site = _input("mast", given.pop("mast", []), locate)
    references = _references(given.pop("reference", []), locate)
    via = _input(VIA, given.pop(VIA, []), locate)
    if VIA in references and not via.is_empty:
        raise InputError(Message("With {via}, no reference may be called via. Rename it."))
    others = references | ({} if via.is_empty else {VIA: via})

    options: Keywords = {}
    for_site: Keywords = {}
    for_references: Keywords = {}
    by_name: dict[str, Keywords] = defaultdict(dict)
    for name, value in given.items():
        keyword = KEYWORDS[name]
        if keyword.read_option is None:
            is_path = keyword.is_file or name == "lake"
            options[name] = _files(keyword, value, locate) if is_path else value
            continue
        unnamed = for_references if keyword.is_for_references else for_site
        for input_name, own in _by_input(keyword, value, others).items():
            target = unnamed if input_name == UNNAMED else by_name[input_name]
            target[keyword.read_option] = _files(keyword, own, locate) if keyword.is_file else own

    if ("lat" in options) != ("lon" in options):
        raise InputError(Message("Give both {lat} and {lon}, or neither."))
    # This also checks those values in a job that has no reference file to take them.
    _with_options("", Input([]), for_references, is_alone=True)
    inputs = {}
    for name, each in others.items():
        shared = for_references
        if each is via:  # The second mast shares only `day_first` with the references.
            shared = {key: value for key, value in shared.items() if key == "day_first"}
        own = shared | each.given | by_name[name]
        inputs[name] = _with_options(name, each, own, len(others) == 1)
    return JobSpec(
        site=Input(site.data, **site.given | for_site),
        references={name: inputs[name] for name in references},
        via=None if via.is_empty else inputs[VIA],
        options=Options.checked(**options),
    )
