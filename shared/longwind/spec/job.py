"""A job: a site, its references and its options."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from longwind.spec.options import Options, ReadOptions
from longwind.system.disk import Paths, paths_in

if TYPE_CHECKING:
    import pandas as pd

# The second mast's name, in options and among a result's references.
VIA = "via"


@dataclass(frozen=True, init=False, eq=False)
class Input:
    """A time series with reading options of its own.

    Use it for the site, a reference or `via` when that input needs other options than the rest.

    Parameters
    ----------
    data
        A DataFrame, or the path of a file, folder or zip, or a list of such paths.
    **options
        The reading options of `read_measurements`, such as `height` (m), `timezone`, `unit` and
        `exclude`. By default they are inferred from the files.

    Raises
    ------
    InputError
        If an option is unknown or its value is invalid.

    Examples
    --------
    >>> import longwind
    >>> mast = longwind.Input("mast.csv", height=60, timezone="UTC")
    >>> mast.options.height
    60.0
    """

    data: "list[Path] | pd.DataFrame"
    options: ReadOptions

    def __init__(self, data: "Paths | pd.DataFrame", **options: Any) -> None:
        paths = paths_in(data)
        object.__setattr__(self, "data", data if paths is None else paths)
        object.__setattr__(self, "options", ReadOptions.checked(**options))

    @property
    def is_empty(self) -> bool:
        """Whether the input has no files."""
        return isinstance(self.data, list) and not self.data

    @property
    def given(self) -> dict[str, Any]:
        """Return the options that were set."""
        return self.options.model_dump(exclude_unset=True)

    def with_data(self, data: Paths) -> "Input":
        """Return an input of other files, with the same options."""
        return Input(data, **self.given)


@dataclass(frozen=True)
class JobSpec:
    """A site, its references and the options. Every front end builds one for the library."""

    site: Input  # empty in a study of the references alone
    # A lake's references are added when the job is loaded.
    references: dict[str, Input] = field(default_factory=dict)
    via: Input | None = None
    options: Options = field(default_factory=Options)

    @property
    def other_inputs(self) -> dict[str, Input]:
        """Return the references and any second mast, by name."""
        return self.references | ({VIA: self.via} if self.via else {})

    @property
    def inputs(self) -> list[Input]:
        return [self.site, *self.other_inputs.values()]

    def without_mast(self) -> "JobSpec":
        """Return the job with the site's options, but not its data."""
        return replace(self, site=self.site.with_data([]))

    @property
    def has_frames(self) -> bool:
        return any(not isinstance(each.data, list) for each in self.inputs)
