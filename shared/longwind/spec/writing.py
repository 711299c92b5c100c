"""Writing a job as keywords or flags. `parsing.job_from` reverses this."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from longwind.messages import Option, as_flag
from longwind.outputs.listing import input_files
from longwind.spec.fields import OptionGroup
from longwind.spec.job import VIA, Input, JobSpec
from longwind.spec.keywords import KEYWORDS, Keywords
from longwind.spec.options import ReadOptions
from longwind.spec.parsing import as_list, job_from, reference_names

# Converts a path to the text that is written for it.
PathText = Callable[[Path], str]


def _plain(value: Any, path_text: PathText) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(each, path_text) for each in value]
    return path_text(value) if isinstance(value, Path) else value


def _references(references: dict[str, Input], path_text: PathText) -> Any:
    """Return the references as a list of files, or as a mapping if their names differ."""
    by_name = {name: _plain(each.data, path_text) for name, each in references.items()}
    files = [data[0] for data in by_name.values() if isinstance(data, list) and len(data) == 1]
    return files if reference_names(files) == list(by_name) else by_name


def _input_option(name: str, site: Keywords, others: dict[str, Keywords]) -> Keywords:
    """Return the keywords that give each input its value of one option."""
    named = {input_name: own[name] for input_name, own in others.items() if name in own}
    written = {name: site[name]} if name in site else {}
    if not named:
        return written
    if f"reference_{name}" not in KEYWORDS:
        texts = [f"{key}:{each}" for key, value in named.items() for each in as_list(value)]
        return {name: [*as_list(site.get(name, [])), *texts]}
    first, *rest = named.values()
    # The second mast shares only the order of day and month with the references.
    sharing = others.keys() if name == "day_first" else others.keys() - {VIA}
    is_shared = named.keys() == sharing != {VIA} and all(each == first for each in rest)
    return written | {f"reference_{name}": first if is_shared else named}


def keywords_of(job: JobSpec, path_text: PathText = str, with_defaults: bool = False) -> Keywords:
    """Return the job's keywords. `with_defaults` keeps those that were set to their default."""

    def values_of(options: OptionGroup) -> Keywords:
        given = options.model_dump(exclude_unset=True, exclude_defaults=not with_defaults)
        return {name: _plain(value, path_text) for name, value in given.items()}

    keywords: Keywords = {}
    if not job.site.is_empty:
        keywords["mast"] = _plain(job.site.data, path_text)
    if job.references:
        keywords["reference"] = _references(job.references, path_text)
    if job.via:
        keywords[VIA] = _plain(job.via.data, path_text)
    site = values_of(job.site.options)
    others = {name: values_of(each.options) for name, each in job.other_inputs.items()}
    for name in ReadOptions.model_fields:
        keywords |= _input_option(name, site, others)
    keywords |= values_of(job.options)
    if job.options.lake and "://" not in job.options.lake:
        keywords["lake"] = path_text(Path(job.options.lake))
    return keywords


def with_paths(job: JobSpec, path_text: PathText) -> JobSpec:
    """Return the job with each of its paths changed."""
    return job_from(keywords_of(job, path_text, with_defaults=True))


def named_paths(job: JobSpec) -> list[Path]:
    """Return each path that the job names."""
    paths = []

    def collect(path: Path) -> str:
        paths.append(path)
        return str(path)

    keywords_of(job, collect)
    return list(dict.fromkeys(paths))


def input_paths(job: JobSpec) -> list[Path]:
    """Return the paths that a job reads, without results that a wildcard happened to match."""
    mast = input_files(job.site.data) if isinstance(job.site.data, list) else []
    paths = [each.path for each in mast if each.was_named] + named_paths(job.without_mast())
    return [path.absolute() for path in paths]


def options_of(name: str, value: Any) -> Iterator[Option]:
    """Yield a keyword once for each of its values, as a flag takes them."""
    keyword = KEYWORDS[name]
    if isinstance(value, dict) and keyword.read_option is None:
        yield from (Option(name, (f"{key}={each}",)) for key, each in value.items())
        return
    for input_name, own in value.items() if isinstance(value, dict) else [(None, value)]:
        for each in as_list(own):
            yield Option(name, each if isinstance(each, bool) else (str(each),), input_name)


def flags_of(keywords: Keywords) -> list[str]:
    """Return each flag with its value, quoted for the shell."""
    return [as_flag(each) for name, value in keywords.items() for each in options_of(name, value)]
