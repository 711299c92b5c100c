"""The measure-correlate-predict (MCP) methods. Each has its own module, which is listed here.

A module is imported when its method is first fitted, so that listing the names needs no NumPy.
"""

from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING

from longwind.errors import InputError
from longwind.messages import Message, Option
from longwind.spec.options import MethodOptions

if TYPE_CHECKING:
    from longwind.methods.protocol import Fit, MethodSettings
    from longwind.wind.concurrent import Pairs


@dataclass(frozen=True)
class Method:
    """A method's module, which has a function `fit(pairs, settings)`, and its options."""

    module: str
    options: tuple[str, ...] = ()  # the fields of MethodOptions that it reads, besides the seed

    def fit(self, pairs: "Pairs", settings: "MethodSettings") -> "Fit":
        return import_module(f"{__name__}.{self.module}").fit(pairs, settings)


_LINE = ("sectors", "veer", "cutoff")
_POLYNOMIAL = ("sectors", "fixed_sectors", "order", "veer", "veer_order", "residuals")

REGISTRY = {
    "auto": Method("auto.model"),
    "least-squares": Method("least_squares", (*_LINE, "through_origin")),
    "principal-components": Method("principal_components", (*_LINE, "through_origin")),
    "variance-ratio": Method("variance_ratio", _LINE),
    "speedsort": Method("speedsort", _LINE),
    "regression": Method("regression", (*_POLYNOMIAL, "resample")),
    "vector-regression": Method("vector_regression", ("residuals",)),
    "quantile-mapping": Method("quantile_mapping", ("sectors", "veer")),
    "u-and-n": Method("undheim_nyhammer", ("sectors",)),
    "matrix": Method("matrix", ("sectors", "speed_bin", "min_bin_count")),
    "weibull-scale": Method("weibull_scale"),
    "wind-index": Method("wind_index"),
    "t-and-n": Method("tallhaug_nygaard"),
    "kh": Method("harstveit"),
}
METHODS = tuple(REGISTRY)


def options_for(name: str, options: MethodOptions) -> MethodOptions:
    """Return the options with those that the method does not read reset to their defaults."""
    return MethodOptions(**{f: getattr(options, f) for f in (*REGISTRY[name].options, "seed")})


def fit_method(name: str, pairs: "Pairs", settings: "MethodSettings") -> "Fit":
    """Fit the named method to the concurrent records."""
    return REGISTRY[name].fit(pairs, replace(settings, options=options_for(name, settings.options)))


def check_methods(names: tuple[str, ...], options: MethodOptions) -> None:
    """Raise an InputError for an unknown method, or an option that none of the methods reads."""
    for name in names:
        if name not in REGISTRY:
            raise InputError(f"There is no method {name!r}. Use one of: {', '.join(METHODS)}.")
    for option, field in MethodOptions.model_fields.items():
        accepting = [name for name, method in REGISTRY.items() if option in method.options]
        if (
            accepting
            and getattr(options, option) != field.default
            and not set(accepting) & set(names)
        ):
            raise InputError(
                Message(
                    "{} has no effect on {}. Leave it out, or choose a {method} that takes it: ",
                    Option(option),
                    ", ".join(names),
                )
                + f"{', '.join(accepting)}."
            )
