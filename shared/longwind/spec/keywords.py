"""The flat list of keywords in which every front end describes a job."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from longwind.errors import InputError
from longwind.messages import Option
from longwind.spec.fields import OptionGroup, Traits
from longwind.spec.job import VIA
from longwind.spec.options import InputFiles, Options, ReadOptions

# Values by keyword, as a front end gives them.
Keywords = dict[str, Any]

_REFERENCE_GROUP = "Reading the reference files"


def _leaves(annotation: Any) -> Iterator[Any]:
    """Yield the plain types inside a union or a container type."""
    if get_origin(annotation) in (None, Literal):
        yield annotation
    else:
        for inner in get_args(annotation):
            yield from _leaves(inner)


@dataclass(frozen=True)
class Keyword:
    name: str
    title: str
    group: str  # its heading in the help and in the workbench
    field: FieldInfo
    traits: Traits
    read_option: str | None  # the field of `ReadOptions` that it sets, if it is an input's option

    @property
    def is_for_references(self) -> bool:
        return self.read_option not in (None, self.name)

    @property
    def value_type(self) -> Any:
        """Return the type of one value."""
        return next(_leaves(self.field.annotation))

    @property
    def choices(self) -> tuple[Any, ...]:
        return get_args(self.value_type)

    @property
    def is_file(self) -> bool:
        return self.value_type is Path

    @property
    def is_list(self) -> bool:
        return self.field.default in ((), {})


def _declared() -> Iterator[Keyword]:
    for group in (InputFiles, *ReadOptions.__bases__[::-1], *Options.__bases__[::-1]):
        assert issubclass(group, OptionGroup) and group.__doc__
        for name, field in group.model_fields.items():
            traits = next(each for each in field.metadata if isinstance(each, Traits))
            read_option = name if name in ReadOptions.model_fields else None
            keyword = Keyword(
                name=name,
                title=field.title or name,
                group=group.__doc__,
                field=field,
                traits=traits,
                read_option=read_option,
            )
            yield keyword
            if traits.reference_title:
                yield replace(
                    keyword,
                    name=f"reference_{name}",
                    title=traits.reference_title,
                    group=_REFERENCE_GROUP,
                    traits=replace(traits, is_basic=False),
                )


KEYWORDS = {keyword.name: keyword for keyword in _declared()}


def for_input(option: Option, name: str, is_alone: bool = False) -> Option:
    """Convert an option that a reader suggests into the one for a reference or `via`.

    If the reference `is_alone`, the option need not name it.
    """
    if option.name not in ReadOptions.model_fields or option.input is not None:
        return option
    shared = f"reference_{option.name}"
    if name == VIA or shared not in KEYWORDS:
        return replace(option, input=name)
    return replace(option, name=shared, input=None if is_alone else name)


@contextmanager
def options_for(name: str, is_alone: bool = False) -> Iterator[None]:
    """Make an error suggest the options of this input instead of the site's."""
    try:
        yield
    except InputError as error:
        message = error.message.with_options(lambda option: for_input(option, name, is_alone))
        raise InputError(message) from None


def as_title(option: Option) -> str:
    """Format an option by its title, as the workbench and the report show it."""
    title = KEYWORDS[option.name].title if option.name in KEYWORDS else option.name
    if isinstance(option.value, bool):
        value = "yes" if option.value else "no"
    else:
        value = ", ".join(option.value)
    where = f" of {option.input}" if option.input else ""
    return f"“{title}”{where}" + (f" ({value})" if value else "")
