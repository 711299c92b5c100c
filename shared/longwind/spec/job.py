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
    """One record with its own options, such as `Input("mast.csv", exclude="log.csv")`.

    `data` is a frame, or the path of a file, a folder or a zip, or a list of such paths. The
    options are those of `read_measurements`. It can stand for the site, a reference or `via`.
    """

    data: "list[Path] | pd.DataFrame"
    options: ReadOptions

    def __init__(self, data: "Paths | pd.DataFrame", **options: Any) -> None:
        paths = paths_in(data)
        object.__setattr__(self, "data", data if paths is None else paths)
        object.__setattr__(self, "options", ReadOptions.checked(**options))

    @property
    def is_empty(self) -> bool:
        return isinstance(self.data, list) and not self.data

    @property
    def given(self) -> dict[str, Any]:
        """Return the options that were set."""
        return self.options.model_dump(exclude_unset=True)

    def with_data(self, data: Paths) -> "Input":
        """Return an input of other files, with the same options."""
        return Input(data, **self.given)


@dataclass(frozen=True)
class Job:
    """What every front end makes of its arguments, and all that the library works from."""

    site: Input  # empty in a study of the references alone
    references: dict[str, Input] = field(default_factory=dict)  # the lake's are found later
    via: Input | None = None
    options: Options = field(default_factory=Options)

    @property
    def others(self) -> dict[str, Input]:
        """Return the references and any second mast, by name."""
        return self.references | ({VIA: self.via} if self.via else {})

    @property
    def inputs(self) -> list[Input]:
        return [self.site, *self.others.values()]

    def without_mast(self) -> "Job":
        """Return the job with the site's options, but not its data."""
        return replace(self, site=self.site.with_data([]))

    @property
    def has_frames(self) -> bool:
        return any(not isinstance(each.data, list) for each in self.inputs)
