"""The result as plain data: what `--json` prints. docs/result.md describes each field."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from longwind.correction.campaign import Campaign
from longwind.correction.long_term import LongTerm, scaled_campaign
from longwind.inputs.loading import Inputs
from longwind.measurements.mast import Measurement
from longwind.options import Options
from longwind.studies.consistency import finding_document
from longwind.uncertainty.budget import (
    HORIZONS_YEARS,
    exceedance_factors,
    horizon_percent,
    lileo_range_percent,
)
from longwind.uncertainty.correction_error import Months
from longwind.uncertainty.energy import energy_budget
from longwind.version import __version__
from longwind.wind.climate import Climate
from longwind.wind.lines import least_squares_line
from longwind.wind.seasons import monthly_means
from longwind.wind.sectors import sector_centres
from longwind.wind.steps import HOUR, iso
from longwind.wind.weibull import Weibull

FORMAT_VERSION = 1
_BULKY = ("channels", "coverage_by_month", "flagged_periods", "shear")
_OF_THE_FILES = ("files", "exclusions", "series_sha256")


def plain(value: Any) -> Any:
    """The value in JSON's own types, with None for NaN."""
    if isinstance(value, Mapping):
        return {plain(str(key)): plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, np.datetime64):
        return iso(value)
    if isinstance(value, Path):
        value = value.name
    if isinstance(value, str):  # a file's name may hold bytes that are no text
        return value.encode(errors="replace").decode()
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def inspection_document(read: Measurement) -> dict[str, Any]:
    """What `longwind inspect --json` prints."""
    return plain({"format_version": FORMAT_VERSION, **read.account, "warnings": read.warnings})


def _weibull(weibull: Weibull | None) -> dict[str, float | None]:
    return {
        "weibull_a": weibull.a if weibull else None,
        "weibull_k": weibull.k if weibull else None,
    }


def _climate(climate: Climate, air_density: float) -> dict[str, Any]:
    rose, sectors = climate.rose, None
    if rose is not None:
        rows = zip(sector_centres(), rose.frequency, rose.mean_speed, rose.weibull, strict=True)
        sectors = [
            {"centre_deg": centre, "frequency": share, "mean_speed": mean} | _weibull(weibull)
            for centre, share, mean, weibull in rows
        ]
    return {
        "mean_speed": climate.mean_speed,
        **_weibull(climate.weibull),
        "power_density_w_m2": climate.power_density(air_density),
        "sectors": sectors,
    }


def _concurrent(campaign: Campaign) -> dict[str, Any]:
    pairs, lead, shift = campaign.pairs, campaign.selection.used[0], campaign.shift
    time, step = pairs.reference.time, pairs.reference.references.step
    months, site, coverage = monthly_means(time, pairs.speed, step)
    reference = monthly_means(time, pairs.reference.speed, step)[1]
    return {
        "reference": lead.name,
        "step": step.label,
        "pairs": len(pairs),
        "start": time[0],
        "end": time[-1] + np.timedelta64(int(step.lengths(time[-1:])[0]), "s"),
        "months": coverage.sum(),
        "r": lead.r,
        "r_squared": lead.r**2,
        **least_squares_line(pairs.reference.speed, pairs.speed)._asdict(),
        "time_shift": [asdict(spell) for spell in shift.spells] if shift else [],
        "monthly_means": [
            {"month": str(month), "site": y, "reference": x, "coverage": share}
            for month, y, x, share in zip(
                months.astype("datetime64[M]"), site, reference, coverage, strict=True
            )
        ],
    }


def _references(inputs: Inputs, campaign: Campaign) -> list[dict[str, Any]]:
    selection, references = campaign.selection, campaign.pairs.reference.references
    filled = dict(zip(references.names, references.filled, strict=True))
    return [
        {
            "name": each.name,
            "used": reason is None,
            "left_out_because": reason,
            "r": each.r,
            "pairs": each.pairs,
            "whole_years": str(each.period) if each.period else None,
            "filled_records": filled.get(each.name, 0),
            "reading": {
                key: value
                for key, value in inputs.references[each.name].account.items()
                if key not in _BULKY + _OF_THE_FILES
            },
        }
        for each, reason in [*((used, None) for used in selection.used), *selection.left_out]
    ]


def _uncertainty(campaign: Campaign, long_term: LongTerm) -> dict[str, Any]:
    uncertainty, mean = long_term.uncertainty, long_term.climate.mean_speed
    sigmas = {years: horizon_percent(uncertainty, years) for years in HORIZONS_YEARS}
    years_measured = Months.of(campaign.pairs.reference).coverage.sum() / 12
    return asdict(uncertainty) | {
        "correction_parts_percent": asdict(long_term.parts) | {"method": long_term.method_percent},
        "persistence": asdict(long_term.persistence) | {"basis": long_term.persistence.basis},
        "residuals": asdict(long_term.evidence),
        "lileo_correction_range_percent": lileo_range_percent(years_measured),
        "exceedance": [
            {"years": years, "sigma_percent": sigma}
            | {level: mean * factor for level, factor in exceedance_factors(sigma).items()}
            for years, sigma in sigmas.items()
        ],
        "further_measuring": [
            {
                "months": months,
                "correction_percent": then.correction_percent,
                "total_percent": then.total_percent,
            }
            for months, then in long_term.further.items()
        ],
    }


def _energy(inputs: Inputs, campaign: Campaign, long_term: LongTerm) -> dict[str, Any] | None:
    curve, climate = inputs.power_curve, long_term.climate
    if curve is None or campaign.site.step.monthly:
        return None
    distribution, basis = climate.distribution, long_term.basis
    if distribution is None:
        distribution = scaled_campaign(campaign.site, climate.mean_speed).distribution
        basis = "the measured distribution, scaled to the long-term mean"
    assert distribution is not None
    power = distribution.mean_power_kw(curve)
    if long_term.estimate.own_power_kw and campaign.pairs.reference.references.step.seconds <= HOUR:
        power, basis = long_term.estimate.own_power_kw, "the wind index"
    return energy_budget(distribution, curve, power, long_term.uncertainty) | {"basis": basis}


def provenance_of(inputs: Inputs, options: Options) -> dict[str, Any]:
    """What it takes to compute a result again."""

    def origin(account: dict[str, Any]) -> dict[str, Any]:
        return {key: account[key] for key in (*_OF_THE_FILES, "archive") if key in account}

    site: dict[str, Any] | None = inputs.site.account if inputs.site else None
    if inputs.production:
        site = {"files": [inputs.production.file] * bool(inputs.production.file), "exclusions": []}
    curve = options.power_curve and {
        "name": options.power_curve,
        "sha256": inputs.power_curve_sha256,
    }
    return {
        "longwind_version": __version__,
        "site": origin(site) if site else None,
        "references": {name: origin(each.account) for name, each in inputs.references.items()},
        "power_curve": curve,
        "climate_index": inputs.climate_index and inputs.climate_index.file,
        "options": options.model_dump(exclude_defaults=True, exclude={"lake"})
        | {"seed": options.seed},
    }


def build_document(
    inputs: Inputs,
    campaign: Campaign,
    measured: Climate,
    long_term: LongTerm,
    options: Options,
    warnings: list[str],
    studies: dict[str, Any],
) -> dict[str, Any]:
    account, period, climate = campaign.account, long_term.period, long_term.climate
    starts = period.months[::12].astype("datetime64[M]")
    document = {
        "format_version": FORMAT_VERSION,
        "method": long_term.method,
        "site": {
            "name": options.name or account["name"],
            "lat": inputs.lat,
            "lon": inputs.lon,
            "height_m": account["height_m"],
            "air_density": options.air_density,
        },
        "long_term": {
            "period": str(period),
            "period_reason": campaign.period_reason,
            "years": period.years,
            "start": period.start,
            "end": period.end,
            **_climate(climate, options.air_density),
            "distribution_basis": long_term.basis,
            "yearly_means": [
                {"start": str(start), "mean_speed": mean}
                for start, mean in zip(starts, long_term.yearly_means, strict=True)
            ],
        },
        "uncertainty": _uncertainty(campaign, long_term),
        "energy": _energy(inputs, campaign, long_term),
        "warnings": warnings,
        "measured": {
            **_climate(measured, options.air_density),
            **{key: value for key, value in account.items() if key not in _OF_THE_FILES},
        },
        "concurrent": _concurrent(campaign),
        "references": _references(inputs, campaign),
        "screening": [finding_document(each) for each in campaign.findings],
        "studies": studies,
        "fit": long_term.fit.parameters() | {"contributions_m_s": long_term.contributions},
        "methods": [
            {
                "method": name,
                "mean_speed": each.climate.mean_speed,
                "difference_percent": 100
                * (each.climate.mean_speed / (climate.mean_speed or 1) - 1),
                **_weibull(each.climate.weibull if climate is long_term.estimate.climate else None),
            }
            for name, each in long_term.by_method.items()
        ],
        "provenance": provenance_of(inputs, options)
        | {"method": long_term.method, "period": str(period)},
    }
    return plain(document)
