"""Show a function's keywords in `help()` and in a notebook, as an editor does from its types."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar, get_args

from longwind.spec.keywords import KEYWORDS

F = TypeVar("F", bound=Callable[..., Any])


def showing_keywords(function: F) -> F:
    """List the keys of `**options: Unpack[...]` in the signature and the docstring."""
    signature = inspect.signature(function)
    *own, options = signature.parameters.values()
    (keywords,) = get_args(options.annotation)
    lines = ["", "Options", "-------"]
    for name, annotation in keywords.__annotations__.items():
        field = KEYWORDS[name].field
        default = None if KEYWORDS[name].is_list else field.default
        own.append(
            inspect.Parameter(name, options.KEYWORD_ONLY, default=default, annotation=annotation)
        )
        kind = re.sub(r"\b(?:[a-z_]+\.)+", "", inspect.formatannotation(annotation))
        lines += [f"{name} : {kind}", f"    {KEYWORDS[name].title}: {field.description}"]
    vars(function)["__signature__"] = signature.replace(parameters=own)
    function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), *lines])
    return function
