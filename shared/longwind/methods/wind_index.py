"""Wind index (Liléo et al. 2013, 7.1.2, "Wind Index MCP").

The reference is scaled to the site's mean speed, and both go through a power curve: the user's, or
a generic one. With P a mean of monthly mean powers,

    P_site, long term = P_site, campaign · P_reference, long term / P_reference, campaign.

The mean speed is the campaign's, scaled until it gives that power; Liléo divides by a fixed 2.5
instead. It gives a mean, not a series.
"""

from dataclasses import dataclass

import numpy as np

from longwind.documents.fits import IndexFit
from longwind.messages import Message
from longwind.methods.protocol import Estimate, MethodSettings, NotApplicableError
from longwind.wind.arrays import Floats
from longwind.wind.climate import WindClimate, climate_of_series
from longwind.wind.concurrent import Pairs, ReferenceSubset
from longwind.wind.power_curve import PowerCurve, squared_curve

_SCALES = np.geomspace(1 / 3, 3, 221)


@dataclass(frozen=True)
class WindIndex:
    curve: PowerCurve
    is_users_curve: bool
    reference_scale: float
    power_ratio: float  # the site's mean power divided by the reference's
    mean_speeds: Floats  # the campaign's mean speed at each of _SCALES, in m/s
    mean_powers: Floats  # the mean power at each of those speeds, in kW
    notes: tuple[str, ...] = ()

    def parameters(self) -> IndexFit:
        return IndexFit(
            power_curve=self.curve.name,
            reference_scale=self.reference_scale,
            power_ratio=self.power_ratio,
        )

    def predict(self, target: ReferenceSubset) -> Estimate:
        index = target.weights @ self.curve.power_kw(target.speed * self.reference_scale)
        power = float(index * self.power_ratio)
        speed = float(np.interp(power, self.mean_powers, self.mean_speeds))
        return Estimate.of(
            WindClimate(speed), corrected_power_kw=power if self.is_users_curve else None
        )


def fit(pairs: Pairs, settings: MethodSettings) -> WindIndex:
    """Fit the ratio of mean powers in kW, from speeds in m/s (Liléo et al. 2013, 7.1.2)."""
    weights = pairs.reference.weights
    site = climate_of_series(pairs.speed, pairs.direction, weights)
    speeds = site.distribution
    assert speeds is not None
    curve = settings.power_curve or squared_curve(site.mean_speed)
    scale = site.mean_speed / float(weights @ pairs.reference.speed)
    reference_power = weights @ curve.power_kw(pairs.reference.speed * scale)
    site_power = weights @ curve.power_kw(pairs.speed)
    if min(reference_power, site_power) <= 0:
        raise NotApplicableError(
            f"The campaign's wind gives no power with {curve.name}, so wind-index has nothing to "
            "scale. " + Message("Check the speeds' unit, or choose another {method}.")
        )
    powers = curve.power_kw(np.outer(_SCALES, speeds.speed)) @ speeds.probability.sum(axis=0)
    rising = slice(0, int(powers.argmax()) + 1)  # Beyond the cut-out, more wind gives less power.
    return WindIndex(
        curve=curve,
        is_users_curve=settings.power_curve is not None,
        reference_scale=scale,
        power_ratio=float(site_power / reference_power),
        mean_speeds=site.mean_speed * _SCALES[rising],
        mean_powers=np.maximum.accumulate(powers[rising]),
    )
