"""`correct`: the one path that the library and the command line share."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from longwind.correction.campaign import Campaign, prepare
from longwind.correction.cautions import cautions
from longwind.correction.document import build_document
from longwind.correction.energy_cautions import energy_cautions
from longwind.correction.exports import check_exports, exported_series
from longwind.correction.long_term import run_long_term
from longwind.correction.turbulence import turbulence_cautions
from longwind.correction.via import prepare_via
from longwind.documents.notices import ranked
from longwind.errors import InputError
from longwind.inputs.loading import Data, Inputs, ReferenceData, load_inputs, load_via
from longwind.jobs.result import Result
from longwind.jobs.study import studies_beside
from longwind.measurements.dataframes import wind_frame
from longwind.methods import check_methods
from longwind.options import Given, Options
from longwind.report.exhibits import Exhibits
from longwind.report.job_file import input_paths, job_of
from longwind.studies import check_studies
from longwind.wind.blas import one_thread
from longwind.wind.climate import climate_of_series
from longwind.wind.period import Period
from longwind.wind.seasons import seasonal_weights
from longwind.wind.series import WindSeries


def campaign_of(
    site: Data,
    reference: ReferenceData | None,
    period: str | Sequence[int] | None,
    options: Given,
    method: str | None = None,
) -> Campaign:
    """The options checked, the inputs read, and the site paired with its references."""
    via = options.get("via")
    is_frame = isinstance(via, pd.DataFrame)
    checked = Options.checked(**options | ({"via": "a frame"} if is_frame else {}))
    if method is not None:
        check_methods((method,), checked)
    check_studies(set(checked.study) - {"all"})
    if checked.added_to_energy and not checked.power_curve:
        raise InputError("--uncertainty has a part in percent of energy. Give --power-curve too.")
    years = None if period is None else Period.parse(period)
    inputs = load_inputs(site, reference, checked, period=years, with_history=True)
    return paired(inputs, checked, years, via if is_frame else None)


def paired(
    inputs: Inputs, options: Options, period: Period | None, via: pd.DataFrame | None = None
) -> Campaign:
    """Through the second mast, if there is one. `via` stands for its files."""
    if not options.via:
        return prepare(inputs, options, period)
    height_m = inputs.site.reading.height_m if inputs.site else None
    mast = load_via(options.via if via is None else via, options, height_m)
    return prepare_via(inputs, mast, options, period)


@one_thread()
def correct(
    site: Data,
    reference: ReferenceData | None = None,
    method: str = "auto",
    period: str | Sequence[int] | None = None,
    **options: Any,
) -> Result:
    """The site's long-term wind and its uncertainty.

    `site` is a frame with a `DatetimeIndex`, `speed` in m/s and, where there is one, `direction`;
    or the path of a logger's files. `reference` is the same, or a mapping of names to such; leave
    it out to use `lake=`. An index with no zone is taken as UTC, and each stamp as the start of its
    period. `method` is one of `METHODS`. `period` is whole years, such as "2001-2020", and by
    default the longest that the references share. `options` are those of `longwind correct`, with
    `_` for `-`; `via` may be a frame too.

    Raises `InputError`, which names the cause and the mend.
    """
    campaign = campaign_of(site, reference, period, options, method)
    studies = studies_beside(campaign)
    long_term = run_long_term(campaign, method)
    series = exported_series(campaign, long_term)
    check_exports(campaign, long_term, series)

    records, checked = campaign.site, campaign.options
    weights = seasonal_weights(records.time, records.step)
    measured = climate_of_series(records.speed, records.direction, weights, checked.rose_sectors)
    notices = ranked(
        [
            *campaign.notices,
            *campaign.history.notices,
            *cautions(campaign, long_term),
            *energy_cautions(campaign, long_term, series),
            *turbulence_cautions(campaign),
        ]
    )
    pairs, own = campaign.pairs, long_term.of_campaign
    document = build_document(campaign, measured, long_term, series, notices, studies)
    return Result(
        **vars(document),
        series=_frame(series, isinstance(site, pd.DataFrame) and site.index.tz is None),
        exhibits=Exhibits(
            campaign.on_own_clock(records),
            measured,
            long_term.climate,
            pairs.reference.speed,
            pairs.speed,
            own.expected if own.fitted is None else own.fitted,
            series.step if series else None,
            campaign.turbulence,
            checked.export,
            job_of(site, reference, method, period, options),
            input_paths(options | {"mast": site, "reference": reference}),
        ),
    )


def _frame(series: WindSeries | None, without_zone: bool) -> pd.DataFrame | None:
    """The series in UTC, with an index that lines up with the site's own."""
    if series is None:
        return None
    frame = wind_frame(series)
    return frame.tz_localize(None) if without_zone else frame
