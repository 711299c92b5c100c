"""Runs in the peers' environment: the shortest brightwind script that corrects a mast.

python one_fit.py MAST.csv REFERENCE.csv ...
"""

import sys

import brightwind as bw

mast, reference, *_ = (bw.load_csv(path) for path in sys.argv[1:])
model = bw.Correl.OrdinaryLeastSquares(
    reference["WS50m_m/s"], mast["Spd80mN"], "1h", ref_dir=reference["WD50m_deg"]
)
model.run(show_params=False)
print(model.synthesize().mean().item())
