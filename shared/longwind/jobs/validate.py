"""The `validate` job: how well each method predicts a long record from parts of it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from typing import Unpack

import pandas as pd

from longwind.correction.campaign import prepare
from longwind.correction.self_prediction import MEASURES, Trial, self_predict
from longwind.documents.base import Json
from longwind.documents.notices import notice
from longwind.documents.validation import (
    Errors,
    Score,
    TestedRecord,
    Validation,
    ValidationProvenance,
)
from longwind.errors import InputError
from longwind.jobs.commands import VALIDATE, job_for
from longwind.jobs.loading import load_inputs
from longwind.jobs.signatures import document_keywords
from longwind.jobs.typed_keywords import Data, ReferenceData, ValidateKeywords
from longwind.messages import Message
from longwind.methods import METHODS, check_methods
from longwind.methods.protocol import MethodSettings
from longwind.spec.job import JobSpec
from longwind.system.blas import one_thread
from longwind.uncertainty.correction_error import MonthlyCoverage
from longwind.wind.steps import iso

LONGEST_MONTHS = 36
WINDOWS = 12


def _scores(trials: Iterable[Trial]) -> list[Score]:
    scores = []
    frame = pd.DataFrame(map(asdict, trials))
    for (method, months), group in frame.groupby(["method", "months"], sort=False):
        stated = group["sigma"].notna().any()
        errors = {
            measure: Errors(
                bias_percent=group[measure].mean(),
                mae_percent=group[measure].abs().mean(),
                spread_percent=group[measure].std(),
            )
            for measure in MEASURES
        }
        within = (group["speed"].abs() <= group["sigma"]).mean() if stated else None
        scores.append(
            Score(method=method, months=months, windows=len(group), within_sigma=within, **errors)
        )
    return scores


@document_keywords
def validate(
    site: Data,
    reference: ReferenceData | None = None,
    methods: Sequence[str] = METHODS,
    months: Iterable[int] = range(1, LONGEST_MONTHS + 1),
    windows: int | None = WINDOWS,
    progress: Callable[[int, int], None] | None = None,
    **options: Unpack[ValidateKeywords],
) -> Json:
    """Fit each method on windows of a long record, predict the whole record, and score it.

    Parameters
    ----------
    site, reference
        The same as for `correct`.
    methods
        The methods to compare. The default is all of `METHODS`.
    months
        The campaign lengths to test, in months. The default is 1 to 36.
    windows
        The maximum number of windows of each length, or None for all. The default is 12.
    progress
        A function that is called with the number of lengths done and their total.
    **options
        The options of `longwind validate`, with `_` for `-`.

    Returns
    -------
    The JSON document that `longwind validate --json` prints, as a dictionary. Its `scores` give the
    bias, mean absolute error and spread in percent, by method and length.

    Raises
    ------
    InputError
        If an input or an option cannot be used, or the concurrent period is too short.
    StorageError
        If the lake or a provider fails.

    Examples
    --------
    >>> import longwind
    >>> document = longwind.validate("mast.csv", "era5.csv", ["variance-ratio"], months=[6])
    >>> [score["method"] for score in document["scores"]]
    ['no correction', 'variance-ratio']
    """
    job = job_for(VALIDATE, {**options, "mast": site, "reference": reference})
    return run_validation(job, methods, months, windows, progress).to_dict()


@one_thread()
def run_validation(
    job: JobSpec,
    methods: Sequence[str],
    months: Iterable[int],
    windows: int | None,
    progress: Callable[[int, int], None] | None,
) -> Validation:
    options, lengths = job.options, sorted(set(months))
    names = (methods,) if isinstance(methods, str) else tuple(dict.fromkeys(methods))
    check_methods(names, options)
    if not lengths or lengths[0] < 1 or (windows is not None and windows < 1):
        raise InputError(Message("{months} and {windows} must be 1 or more."))
    inputs = load_inputs(job)
    campaign = prepare(inputs, options, needs_period=False)
    pairs, settings = campaign.pairs, MethodSettings(options, campaign.power_curve)
    record = MonthlyCoverage.of(pairs.reference)
    trials: list[Trial] = []
    for done, length in enumerate(lengths, start=1):
        trials += self_predict(
            pairs, methods=names, months=length, settings=settings, max_windows=windows
        )
        if progress:
            progress(done, len(lengths))
    if not trials:
        raise InputError(
            f"The concurrent period has {len(record.months)} month(s), which is too short for a "
            f"window of {lengths[0]} months with data left to predict. "
            + Message("Give a longer record, or other {months}.")
        )
    notices = campaign.notices
    longest = trials[-1].months
    if longest > len(record.months) / 3:
        notices.append(
            notice(
                "windows-flatter",
                f"Windows of up to {longest} months cover over a third of this "
                f"{len(record.months)}-month record, so every method's errors are understated.",
            )
        )
    too_long = [length for length in lengths if length > longest]
    if too_long:
        notices.append(
            notice(
                "record-short",
                f"The record is too short for windows of {too_long[0]} months and more.",
            )
        )
    return Validation(
        record=TestedRecord(
            start=iso(pairs.reference.time[0]),
            months=len(record.months),
            pairs=len(pairs),
            step=pairs.reference.references.step.label,
            mean_speed=float(pairs.reference.weights @ pairs.speed),
            references=list(pairs.reference.references.names),
        ),
        power_curve=campaign.power_curve.name if campaign.power_curve else "generic turbine",
        scores=_scores(trials),
        notices=notices,
        provenance=ValidationProvenance(**vars(inputs.provenance(job)), windows=windows),
    )
