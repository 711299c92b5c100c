"""Install longwind into a clean environment outside the checkout, and use it there."""

import argparse
import json
import math
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ("wheel", "sdist", "git")
_PROVIDERS = ("LONGWIND_MERRA2_URL", "LONGWIND_ERA5_URL", "ECMWF_DATASTORES_URL")
_IS_INSTALLED = """
import longwind, pathlib
marker = pathlib.Path(longwind.__file__).with_name("py.typed")
assert marker.exists() and "site-packages" in marker.parts
"""


def _run(folder: Path, *command: object, expected: int = 0) -> subprocess.CompletedProcess[str]:
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}
    environment |= dict.fromkeys(_PROVIDERS, "http://127.0.0.1:9")
    arguments = list(map(str, command))
    done = subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode != expected:
        sys.exit(
            f"{shlex.join(arguments)} ended with {done.returncode}:\n{done.stdout}{done.stderr}"
        )
    return done


def _target(source: str, folder: Path) -> str:
    if source == "git":
        # Older pips want a host in a URL that follows a name.
        return f"git+{ROOT.as_uri().replace('://', '://localhost', 1)}"
    # `build` makes the wheel from the sdist, so a file that the sdist lacks is missing from both.
    builder = folder / "builder/bin/python"
    _run(folder, sys.executable, "-m", "venv", "builder")
    _run(folder, builder, "-m", "pip", "install", "-c", ROOT / "requirements.txt", "build")
    _run(folder, builder, "-m", "build", "--outdir", "dist", ROOT)
    return str(next(folder.glob("dist/*.whl" if source == "wheel" else "dist/*.tar.gz")))


def _check_workbench(folder: Path, target: str, expected: float) -> str:
    python, longwind = folder / "env/bin/python", folder / "env/bin/longwind"
    _run(folder, longwind, "serve", "--no-browser", "--data", "workbench", expected=2)
    url = target if target.startswith("git+") else Path(target).as_uri()
    _run(folder, python, "-m", "pip", "install", "--no-compile", f"longwind[workbench] @ {url}")
    _run(folder, python, "-m", "pip", "show", "moto", "boto3", expected=1)
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if not chromium:
        return "the workbench was not tried, since there is no chromium"
    pins = ("-c", ROOT / "requirements.txt")
    _run(folder, python, "-m", "pip", "install", "--no-compile", *pins, "playwright")
    served = float(
        _run(folder, python, ROOT / "scripts/check_workbench.py", longwind, chromium).stdout
    )
    if served != expected:
        sys.exit(f"The workbench gives {served} m/s, and the command {expected}.")
    return "the same in the workbench"


def check(python: str, source: str, folder: Path) -> str:
    _run(folder, python, "-m", "venv", "env")
    env_python, longwind = folder / "env/bin/python", folder / "env/bin/longwind"
    target = _target(source, folder)
    _run(folder, env_python, "-m", "pip", "install", "--no-compile", target)
    _run(folder, env_python, "-c", _IS_INSTALLED)
    _run(folder, longwind, "demo", "--out", "demo")
    demo = json.loads((folder / "demo/result.json").read_text())
    place = ("--lat", demo["site"]["lat"], "--lon", demo["site"]["lon"])
    point = ("--lake", "demo/lake", "--dataset", "merra2", *place)
    _run(folder, longwind, "extract", *point, "--out", "merra2.csv")
    files = ("demo/mast.csv.gz", "--reference", "merra2.csv")
    from_files = json.loads(
        _run(folder, longwind, "correct", *files, "--json", "--out", "out").stdout
    )
    means = [each["long_term"]["mean_speed"] for each in (demo, from_files)]
    if not math.isclose(*means, rel_tol=0.01) or not (folder / "out/report.html").is_file():
        sys.exit(f"The demo and the correction from files give {means}, or there is no report.")

    # Without the extra, this command stops before it connects to the address.
    on_cluster = (longwind, "lake", "verify", *point[:4], "--scheduler", "tcp://127.0.0.1:9")
    hint = _run(folder, *on_cluster, expected=2).stderr.partition("Install it with: ")[2]
    _run(folder, *shlex.split(hint), "--no-compile")
    _run(folder, env_python, "-c", "import distributed")
    served = _check_workbench(folder, target, means[0])
    return (
        f"{_run(folder, env_python, '-V').stdout.strip()}, from the {source}: {means[0]:.4f} m/s; "
        f"{served}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", nargs="+", default=[sys.executable])
    parser.add_argument("--source", nargs="+", choices=SOURCES, default=SOURCES)
    arguments = parser.parse_args()
    for python in arguments.python:
        for source in arguments.source:
            with tempfile.TemporaryDirectory() as folder:
                print(check(python, source, Path(folder)), flush=True)


if __name__ == "__main__":
    main()
