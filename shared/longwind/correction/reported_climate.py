"""The long-term climate as it is reported: in the sectors asked for, and of short means."""

from dataclasses import replace

from longwind.errors import InputError
from longwind.methods.protocol import Estimate
from longwind.wind.climate import Climate, climate_of_series
from longwind.wind.concurrent import Stretch
from longwind.wind.disaggregation import climate_within
from longwind.wind.seasons import seasonal_weights
from longwind.wind.sectors import ROSE_SECTORS
from longwind.wind.series import WindSeries
from longwind.wind.steps import HOUR


def scaled_campaign(site: WindSeries, mean_speed: float, sectors: int = ROSE_SECTORS) -> Climate:
    """The measured climate, with every speed scaled to another mean."""
    weights = seasonal_weights(site.time, site.step)
    scale = mean_speed / float(weights @ site.speed)
    return climate_of_series(site.speed * scale, site.direction, weights, sectors)


def reported_climate(
    estimate: Estimate, target: Stretch, site: WindSeries, sectors: int
) -> tuple[Climate, str | None]:
    """The climate to report, which is of means no longer than an hour if the site's allow it."""
    step, climate = target.references.step, estimate.climate
    if site.step.monthly:
        return Climate(climate.mean_speed), None
    if sectors != ROSE_SECTORS:
        if estimate.speed is None or estimate.direction is None:
            raise InputError(
                f"--rose-sectors {sectors} needs a series, and this method gives none. Use another "
                "--method."
            )
        climate = climate_of_series(estimate.speed, estimate.direction, target.weights, sectors)
        climate = replace(climate, mean_speed=estimate.climate.mean_speed)
    if climate.distribution is None:
        return climate, None
    if step.seconds <= max(HOUR, site.step.seconds):
        return climate, f"the long-term means of {step.label}"
    if estimate.speed is None or estimate.direction is None:
        finer = scaled_campaign(site, climate.mean_speed)
        basis = f"the measured means of {site.step.label}, scaled to the long-term mean"
    else:
        means = WindSeries(target.time, estimate.speed, estimate.direction, step)
        finer = climate_within(means, target.weights, site, sectors)
        basis = f"the long-term means of {step.label}, spread as the mast's {site.step.label} are"
    return replace(finer, mean_speed=climate.mean_speed), basis
