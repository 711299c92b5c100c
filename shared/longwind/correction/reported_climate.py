"""The long-term wind climate as it is reported: in the requested sectors, for 10-minute means."""

from dataclasses import replace

import numpy as np

from longwind.errors import InputError
from longwind.messages import Message
from longwind.methods.protocol import Estimate
from longwind.wind.averaging import to_ten_minutes
from longwind.wind.climate import WindClimate, climate_of_series
from longwind.wind.concurrent import ReferenceSubset
from longwind.wind.disaggregation import Draws, draws_within
from longwind.wind.seasons import seasonal_weights
from longwind.wind.sectors import ROSE_SECTORS
from longwind.wind.series import WindSeries
from longwind.wind.steps import HOUR, step_adjective

SCALED_CAMPAIGN = "the measured distribution, scaled to the long-term mean"


def scaled_campaign(site: WindSeries, mean_speed: float) -> WindClimate:
    """Return the measured climate with every speed scaled to another mean."""
    site = to_ten_minutes(site)
    weights = seasonal_weights(site.time, site.step)
    scale = mean_speed / float(weights @ site.speed)
    return climate_of_series(site.speed * scale, site.direction, weights)


def draws_of(estimate: Estimate, target: ReferenceSubset, site: WindSeries) -> Draws | None:
    """Disaggregate a method's series to 10 minutes, or to the site's step if that is longer."""
    if estimate.speed is None or estimate.direction is None:
        return None
    step, site = target.references.step, to_ten_minutes(site)
    if step.seconds <= site.step.seconds:
        rows = np.arange(len(target))
        return Draws(
            rows=rows,
            speed=estimate.speed,
            direction=estimate.direction,
            shares=target.weights,
            step=step,
        )
    means = WindSeries(target.time, estimate.speed, estimate.direction, step)
    return draws_within(means, target.weights, site)


def shows_distribution(target: ReferenceSubset, site: WindSeries) -> bool:
    """Return whether the time step is short enough to report a method's own distribution."""
    return not site.step.monthly and target.references.step.seconds <= max(HOUR, site.step.seconds)


def reported_climate(
    estimate: Estimate, draws: Draws | None, target: ReferenceSubset, site: WindSeries, sectors: int
) -> tuple[WindClimate, str | None]:
    """Return the climate, and a description of the means that its distribution refers to."""
    step, mean_speed = target.references.step, estimate.mean_speed
    basis = f"the long-term {step_adjective(step.label)} means"
    if site.step.monthly:
        return WindClimate(mean_speed), None
    if draws is not None:
        climate = climate_of_series(draws.speed, draws.direction, draws.shares, sectors)
        if draws.step != step:
            basis += f", with the variation of the mast's {step_adjective(draws.step.label)} means"
        return replace(climate, mean_speed=mean_speed), basis
    if sectors != ROSE_SECTORS:
        raise InputError(
            Message(
                "{rose_sectors:{}} needs a series, and this method gives none. Use another "
                "{method}.",
                sectors,
            )
        )
    if estimate.climate.distribution is None:
        return estimate.climate, None
    if shows_distribution(target, site):
        return estimate.climate, basis
    return replace(scaled_campaign(site, mean_speed), mean_speed=mean_speed), SCALED_CAMPAIGN
