"""Synthetic winds with a known truth."""

import numpy as np
import pandas as pd
from scipy import signal, special

from longwind.diagnostics.consistency import find_inconsistencies
from longwind.wind.concurrent import ReferenceSubset, align, pair
from longwind.wind.months import Monthly
from longwind.wind.series import WindSeries
from longwind.wind.steps import infer_step

MONTHS = np.arange(360, 600)


def red_noise(size, autocorrelation, seed):
    """Return standard normal values with the given lag-1 autocorrelation."""
    shocks = np.random.default_rng(seed).standard_normal(size) * np.sqrt(1 - autocorrelation**2)
    return signal.lfilter([1], [1, -autocorrelation], shocks)


def wind(start="2005", end="2017", step="3h", seed=0, a=8.0, k=2.0):
    """Return Weibull speeds that persist for about a day, mostly from the south-west."""
    index = pd.date_range(start, end, freq=step, inclusive="left", name="time")
    autocorrelation = np.exp(-(index[1] - index[0]) / pd.Timedelta("20h"))
    speed = a * (-np.log(special.ndtr(red_noise(len(index), autocorrelation, seed)))) ** (1 / k)
    direction = (230 + 95 * red_noise(len(index), autocorrelation, seed + 1000)) % 360
    return pd.DataFrame({"speed": speed, "direction": direction}, index)


def site_of(reference, slope=1.1, scatter=0.12, veer=10.0, seed=1):
    """Return a site whose mean speed is `slope` times the reference's."""
    noise = np.random.default_rng([seed, 1]).standard_normal((2, len(reference)))
    speed = slope * reference["speed"] * np.exp(scatter * noise[0] - scatter**2 / 2)
    direction = (reference["direction"] + veer + 40 * scatter * noise[1]) % 360
    return pd.DataFrame({"speed": speed, "direction": direction})


def series_of(frame):
    time = frame.index.to_numpy("datetime64[s]")
    direction = frame.get("direction", frame["speed"] * np.nan).to_numpy(float)
    extras = {
        name: frame[name].to_numpy() for name in ("temperature", "lower_speed") if name in frame
    }
    return WindSeries(time, frame["speed"].to_numpy(float), direction, infer_step(time), extras)


def paired(site, *references):
    """Return the concurrent pairs, and all of the references' times as the target."""
    aligned = align({f"r{index}": series_of(each) for index, each in enumerate(references)})
    return pair(series_of(site), aligned), ReferenceSubset(aligned, np.arange(len(aligned.time)))


def mast(start="2016-03-01", end="2016-04-15", seed=3):
    """Return a clean 10-minute record, rounded as a logger would round it."""
    return (
        site_of(wind(start, end, "10min", seed), 1.0, 0.04).round({"speed": 2, "direction": 1})
        % 360
    )


def power_kw(speed, cut_out=25):
    """Return the power of a 2 MW turbine: cubic from 3 to 12 m/s, and constant above that."""
    return np.where(
        (speed > 3) & (speed <= cut_out), 2000 * (np.minimum(speed, 12) ** 3 - 27) / 1701, 0
    )


def curve_file(folder, until=25):
    speeds = np.arange(3, until + 0.1, 0.25)
    table = pd.DataFrame({"speed": speeds, "kW": power_kw(speeds, until)}).to_csv(index=False)
    (folder / "curve.csv").write_text(table)
    return folder / "curve.csv"


def codes(result, severity=None):
    return {each.code for each in result.notices if severity in (None, each.severity)}


def monthly(speeds, start="1990"):
    """Return a frame of monthly means."""
    return pd.DataFrame({"speed": speeds}, pd.date_range(start, periods=len(speeds), freq="MS"))


def stepped(frame, date, factor):
    """Return the record with its speeds scaled from a date onwards."""
    return frame.assign(speed=frame["speed"] * np.where(frame.index >= date, factor, 1))


def monthly_sources(count, seed, error_sigma=0.01, autocorrelation=0.3):
    """Return 20 years of shared seasonal weather, plus each source's autocorrelated error."""
    weather = 0.15 * np.cos(MONTHS * np.pi / 6) + 0.1 * red_noise(len(MONTHS), 0.2, [seed, 9])
    return [
        (6 + n) * np.exp(weather + error_sigma * red_noise(len(MONTHS), autocorrelation, [seed, n]))
        for n in range(count)
    ]


def findings_in(*speeds):
    return find_inconsistencies(
        {"abc"[n]: Monthly(MONTHS, each) for n, each in enumerate(speeds)}, MONTHS
    )
