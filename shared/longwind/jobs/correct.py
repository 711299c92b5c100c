"""`correct`: the one path that the library and the command line share."""

from collections.abc import Sequence
from typing import Unpack

import pandas as pd

from longwind.checks.correction import check_correction
from longwind.checks.energy import check_energy
from longwind.checks.turbulence import check_turbulence
from longwind.correction.campaign import Campaign, prepare
from longwind.correction.document import build_document
from longwind.correction.exports import check_exports, exported_series
from longwind.correction.long_term import run_long_term
from longwind.correction.via import prepare_via
from longwind.documents.notices import sort_notices
from longwind.errors import InputError
from longwind.inputs.loaded import Inputs
from longwind.jobs.commands import CORRECT, job_for
from longwind.jobs.loading import load_inputs, period_of
from longwind.jobs.result import Result
from longwind.jobs.signatures import showing_keywords
from longwind.jobs.study import studies_beside
from longwind.jobs.typed_keywords import CorrectKeywords, Data, ReferenceData
from longwind.measurements.dataframes import wind_frame
from longwind.measurements.measurement import Mast
from longwind.messages import Message
from longwind.report.exhibits import Exhibits
from longwind.spec.job import Job
from longwind.spec.writing import input_paths, with_paths
from longwind.system.blas import one_thread
from longwind.wind.climate import climate_of_series
from longwind.wind.seasons import seasonal_weights
from longwind.wind.series import WindSeries


def campaign_of(job: Job, site: Mast | None = None) -> Campaign:
    """Read the inputs, and pair the site with its references."""
    if job.options.added_to_energy and not job.options.power_curve:
        raise InputError(
            Message("{uncertainty} has a part in percent of energy. Give {power_curve} too.")
        )
    return paired(load_inputs(job, site, with_history=True), job)


def paired(inputs: Inputs, job: Job) -> Campaign:
    """Pair the site with its references, through the second mast if there is one."""
    return (prepare_via if inputs.via else prepare)(inputs, job.options, period_of(job))


@showing_keywords
def correct(
    site: Data,
    reference: ReferenceData | None = None,
    method: str = "auto",
    period: str | Sequence[int] | None = None,
    **options: Unpack[CorrectKeywords],
) -> Result:
    """The site's long-term wind and its uncertainty.

    `site` is a frame with a `DatetimeIndex`, `speed` in m/s and, where there is one, `direction`;
    or the path of a logger's files. `reference` is the same, or a mapping of names to such; leave
    it out to use `lake=`. An index with no zone is taken as UTC, and each stamp as the start of its
    period. `method` is one of `METHODS`. `period` is whole years, such as "2001-2020", and by
    default the longest that the references share. `options` are those of `longwind correct`, with
    `_` for `-`; `via` may be a frame too. An `Input` gives any one record options of its own.

    Raises `InputError`, which names the cause and the mend.
    """
    arguments = {"mast": site, "reference": reference, "method": method, "period": period}
    return run_correction(job_for(CORRECT, {**options, **arguments}))


@one_thread()
def run_correction(job: Job, site: Mast | None = None) -> Result:
    """Run the job. `site` is its mast, if that has been read already."""
    campaign = campaign_of(job, site)
    studies = studies_beside(campaign)
    long_term = run_long_term(campaign, job.options.method)
    series = exported_series(campaign, long_term)
    check_exports(campaign, long_term, series)

    records, checked = campaign.site, campaign.options
    weights = seasonal_weights(records.time, records.step)
    measured = climate_of_series(records.speed, records.direction, weights, checked.rose_sectors)
    notices = sort_notices(
        [
            *campaign.notices,
            *campaign.history.notices,
            *check_correction(campaign, long_term),
            *check_energy(campaign, long_term, series),
            *check_turbulence(campaign),
        ]
    )
    pairs, own = campaign.pairs, long_term.of_campaign
    document = build_document(job, campaign, measured, long_term, series, notices, studies)
    return Result(
        **vars(document),
        series=_frame(
            series, isinstance(job.site.data, pd.DataFrame) and job.site.data.index.tz is None
        ),
        exhibits=Exhibits(
            campaign.to_site_time(records),
            measured,
            long_term.climate,
            pairs.reference.speed,
            pairs.speed,
            own.expected if own.fitted is None else own.fitted,
            series.step if series else None,
            campaign.turbulence,
            checked.export,
        ),
        job=None if job.has_frames else with_paths(job, lambda path: str(path.absolute())),
        input_paths=frozenset(input_paths(job)),
    )


def _frame(series: WindSeries | None, without_zone: bool) -> pd.DataFrame | None:
    """The series in UTC, with an index that lines up with the site's own."""
    if series is None:
        return None
    frame = wind_frame(series)
    return frame.tz_localize(None) if without_zone else frame
