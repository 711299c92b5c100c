"""The providers whose stores hold a point's whole series in a few chunks."""

import os
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from longwind.lake.descriptions import DatasetDescription, WindLevel, find_description
from longwind.lake.fetch.points.remote_zarr import RemoteZarr
from longwind.lake.fetch.sources import cds_account


@dataclass(frozen=True)
class Provider:
    dataset: str
    url: str
    needs_key: bool
    # the number of whole months before its newest data that may still change
    preliminary_months: int

    @property
    def url_variable(self) -> str:
        """The environment variable that names a mirror."""
        return f"LONGWIND_{self.dataset.upper()}_URL"

    @property
    def is_accessible(self) -> bool:
        return not self.needs_key or cds_account.setting("key") is not None

    @cached_property
    def description(self) -> DatasetDescription:
        described = find_description(self.dataset, None)
        return (
            described.model_copy(update=_POWER).up_to_date()
            if self.dataset == "merra2"
            else described
        )

    def connect(self) -> RemoteZarr:
        url = (os.environ.get(self.url_variable) or self.url).rstrip("/")
        if not self.needs_key:
            return RemoteZarr(url, None, f"Try later, or name a mirror in {self.url_variable}.")
        advice = "Check the CDS key, and accept ERA5's licence on the CDS's website."
        return RemoteZarr(url, cds_account.setting("key"), advice)

    def final_before(self, end: np.datetime64) -> np.datetime64:
        if not self.preliminary_months:
            return end
        return (end.astype("M8[M]") - np.timedelta64(self.preliminary_months, "M")).astype("M8[s]")


# POWER's timestamps mark the start of each hourly mean.
_POWER = {
    "credit": "NASA Global Modeling and Assimilation Office, through NASA Langley's POWER project",
    "stamps": "start",
    "wind": tuple(
        WindLevel(
            height_m=z, u=(f"U{z}M",), v=(f"V{z}M",), speed=(f"WS{z}M",), direction=(f"WD{z}M",)
        )
        for z in (10, 50)
    ),
}
MERRA2 = Provider(
    "merra2",
    "https://nasa-power.s3.us-west-2.amazonaws.com/merra2/temporal/"
    "power_merra2_hourly_temporal_utc.zarr",
    needs_key=False,
    preliminary_months=0,
)
ERA5 = Provider(
    "era5",
    "https://arco.datastores.ecmwf.int/cadl-arco-geo-002/arco/reanalysis_era5_single_levels/sfc/"
    "geoChunked.zarr",
    needs_key=True,
    preliminary_months=3,
)
PROVIDERS = {each.dataset: each for each in (ERA5, MERRA2)}
