"""The exports, opened by the programs that they are for"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.energy import v90_file
from benchmarks.peers import demo_folder, run_script
from benchmarks.tables import show
from longwind import correct, write_results
from longwind.inputs.power_curves import read_power_curve


def _turbulence(mast: Path, nodes: list[Path]) -> None:
    rows = []
    for name, options in (
        ("both anemometers at 80 m", {}),
        ("Spd80mN alone", {"speed": "Spd80mN"}),
    ):
        turbulence = correct(mast, nodes, **options).turbulence
        assert turbulence is not None
        (row,) = (each for each in turbulence.by_speed if each.speed == 15)
        rows.append([name, f"{row.mean_percent:.2f}", f"{row.representative_percent:.2f}"])
    show("Its turbulence intensity at 15 m/s, in %", ["From", "Mean", "Representative"], rows)


def run(arguments: argparse.Namespace) -> None:
    if arguments.peers is None:
        print("\nSkipped: give --peers.")
        return
    folder, file = demo_folder(arguments.peers), v90_file(arguments.sites)
    mast, nodes = folder / "demo_data.csv", sorted(folder.glob("MERRA-2_*"))
    exports = ("windkit", "windio", "sam")
    result = correct(mast, nodes, lat=53.3, lon=-6.2, power_curve=file, export=exports)
    assert result.energy and result.long_term.sectors
    # SAM corrects a standard curve for the density itself, and PyWake is given the corrected one.
    curves = [read_power_curve(file, density) for density in (1.225, result.site.air_density)]
    given = [{"speeds": each.speeds.tolist(), "kw": each.powers_kw.tolist()} for each in curves]
    with tempfile.TemporaryDirectory() as out:
        write_results(result, out)
        found = run_script(
            arguments.peers, "read_exports.py", out, result.site.height_m, given=given
        )

    def difference(theirs: float | None, ours: float) -> str:
        return "" if theirs is None else f"{100 * (theirs / ours - 1):+.2f}"

    mwh = result.energy.gross_mwh_per_year
    show(
        "brightwind's full demo mast: each program's figure against ours, in %",
        ["Program", "Mean speed", "Gross energy"],
        (
            [
                name,
                difference(figures["mean_speed"], result.mean_speed),
                difference(figures.get("mwh"), mwh),
            ]
            for name, figures in found.items()
        ),
    )
    tab, sectors = found["windkit, the .tab"], result.long_term.sectors
    frequency = np.subtract(tab["rose"], [each.frequency for each in sectors])
    scale = np.subtract(tab["weibull_a"], [each.weibull_a or np.nan for each in sectors])
    show(
        "The largest difference in a sector, where windkit reads the `.tab`",
        ["Frequency", "A by WAsP's fit, m/s"],
        [[f"{np.abs(frequency).max():.6f}", f"{np.abs(scale).max():.2f}"]],
    )
    _turbulence(mast, nodes)
