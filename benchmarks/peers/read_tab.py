"""Runs in the peers' environment: the mean speed and the rose that windkit finds in a `.tab`."""

import json
import sys

import windkit as wk

climate = wk.read_bwc(sys.argv[1], crs=4326)
rose = climate["wdfreq"].values.ravel().tolist()
json.dump({"mean_speed": wk.mean_wind_speed(climate).item(), "rose": rose}, sys.stdout)
