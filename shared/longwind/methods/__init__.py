"""The correction methods: one a file, each listed here with the options that it reads."""

from longwind.errors import InputError
from longwind.methods import (
    harstveit,
    least_squares,
    matrix,
    principal_components,
    quantile_mapping,
    regression,
    speedsort,
    tallhaug_nygaard,
    undheim_nyhammer,
    variance_ratio,
    vector_regression,
    weibull_scale,
    wind_index,
)
from longwind.methods.auto import model
from longwind.methods.protocol import Method
from longwind.options import MethodOptions, flag_of

_LINE = ("sectors", "veer", "cutoff")
_POLYNOMIAL = ("sectors", "fixed_sectors", "order", "veer", "veer_order", "residuals")

REGISTRY = {
    "auto": Method(model.fit),
    "least-squares": Method(least_squares.fit, (*_LINE, "through_origin")),
    "principal-components": Method(principal_components.fit, (*_LINE, "through_origin")),
    "variance-ratio": Method(variance_ratio.fit, _LINE),
    "speedsort": Method(speedsort.fit, _LINE),
    "regression": Method(regression.fit, _POLYNOMIAL),
    "vector-regression": Method(vector_regression.fit, ("residuals",)),
    "quantile-mapping": Method(quantile_mapping.fit, ("sectors", "veer")),
    "u-and-n": Method(undheim_nyhammer.fit, ("sectors",)),
    "matrix": Method(matrix.fit, ("sectors", "speed_bin", "min_bin_count")),
    "weibull-scale": Method(weibull_scale.fit),
    "wind-index": Method(wind_index.fit),
    "t-and-n": Method(tallhaug_nygaard.fit),
    "kh": Method(harstveit.fit),
}
METHODS = tuple(REGISTRY)


def options_for(name: str, options: MethodOptions) -> MethodOptions:
    """Those of the options that a method reads, with defaults for the rest."""
    return MethodOptions(**{f: getattr(options, f) for f in (*REGISTRY[name].options, "seed")})


def check_methods(names: tuple[str, ...], options: MethodOptions) -> None:
    """Refuse an unknown method, and an option that none of these methods would heed."""
    for name in names:
        if name not in REGISTRY:
            raise InputError(f"There is no method {name!r}. Use one of: {', '.join(METHODS)}.")
    for option, field in MethodOptions.model_fields.items():
        takers = [name for name, method in REGISTRY.items() if option in method.options]
        if takers and getattr(options, option) != field.default and not set(takers) & set(names):
            raise InputError(
                f"{flag_of(option)} has no effect on {', '.join(names)}. "
                f"Leave it out, or choose a --method that takes it: {', '.join(takers)}."
            )
