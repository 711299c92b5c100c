"""Running brightwind, windkit and the other peers, which live in an environment of their own."""

import json
import subprocess
from pathlib import Path
from typing import Any

# For each of their methods, our equivalent method and its number of sectors.
EQUIVALENTS = {
    "brightwind least squares": ("least-squares", 1),
    "brightwind least squares, 12 sectors": ("least-squares", 12),
    "brightwind orthogonal": ("principal-components", 1),
    "brightwind SpeedSort": ("speedsort", 12),
    "windkit least squares, 12 sectors": ("least-squares", 12),
    "windkit variance ratio": ("variance-ratio", 12),
}


def run_script(python: Path, script: str, *arguments: object, given: object = None) -> Any:
    """Run one of the scripts here with the peers' Python, and return the JSON that it prints."""
    command = [python, Path(__file__).with_name(script), *map(str, arguments)]
    done = subprocess.run(command, input=json.dumps(given), capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout)


def demo_folder(python: Path) -> Path:
    """Return the folder of brightwind's demo mast and its four MERRA-2 nodes."""
    (folder,) = python.parents[1].glob("lib/*/site-packages/brightwind/demo_datasets")
    return folder
