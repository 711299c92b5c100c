"""Showing a function's keyword options in `help()` and in notebooks."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar, get_args

from longwind.spec.keywords import KEYWORDS

F = TypeVar("F", bound=Callable[..., Any])


def document_keywords(function: F) -> F:
    """List the keys of `**options: Unpack[...]` in the signature and the docstring."""
    signature = inspect.signature(function)
    *parameters, options = signature.parameters.values()
    (keywords,) = get_args(options.annotation)
    lines = ["Other Parameters", "----------------"]
    for name, annotation in keywords.__annotations__.items():
        field = KEYWORDS[name].field
        default = None if KEYWORDS[name].is_list else field.default
        parameters.append(
            inspect.Parameter(name, options.KEYWORD_ONLY, default=default, annotation=annotation)
        )
        kind = re.sub(r"\b(?:[a-z_]+\.)+", "", inspect.formatannotation(annotation))
        default_text = "optional" if default is None else f"default {default!r}"
        lines += [
            f"{name} : {kind}, {default_text}",
            f"    {KEYWORDS[name].title}: {field.description}",
        ]
    vars(function)["__signature__"] = signature.replace(parameters=parameters)
    docstring = inspect.cleandoc(function.__doc__ or "")
    function.__doc__ = docstring.replace("\nRaises\n", "\n".join(["", *lines, "", "Raises\n"]))
    return function
