"""Running brightwind, windkit and the other peers, which live in an environment of their own."""

import json
import subprocess
from pathlib import Path
from typing import Any

# Each of their methods, and our method and number of sectors that do the same.
TWINS = {
    "brightwind least squares": ("least-squares", 1),
    "brightwind least squares, 12 sectors": ("least-squares", 12),
    "brightwind orthogonal": ("principal-components", 1),
    "brightwind SpeedSort": ("speedsort", 12),
    "windkit least squares, 12 sectors": ("least-squares", 12),
    "windkit variance ratio": ("variance-ratio", 12),
}


def ask(python: Path, script: str, *arguments: object, given: object = None) -> Any:
    """The JSON that one of the scripts here prints."""
    command = [python, Path(__file__).with_name(script), *map(str, arguments)]
    done = subprocess.run(command, input=json.dumps(given), capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout)


def demo_folder(python: Path) -> Path:
    """Where brightwind keeps its demo mast and the four MERRA-2 nodes."""
    (folder,) = python.parents[1].glob("lib/*/site-packages/brightwind/demo_datasets")
    return folder
