"""The list of names and hashes that proves which files of a folder longwind wrote.

Each run appends one line of JSON before it moves its files in, and no line is ever rewritten. So
runs that share a folder need no lock, and a run that is killed leaves no file unlisted.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

NAME = ".longwind-files.jsonl"
FORMAT_VERSION = 1


@dataclass
class Manifest:
    # For each file name, the pairs of a job kind and the SHA-256 of what that job wrote.
    files: dict[str, set[tuple[str, str]]] = field(default_factory=dict)
    created_by: str | None = None  # the kind of job that found the folder empty

    @classmethod
    def parse(cls, content: bytes | None) -> "Manifest":
        """Parse a manifest, ignoring lines that are damaged or of a later format."""
        manifest = cls()
        for line in (content or b"").splitlines():
            try:
                run = json.loads(line)
                if run["format_version"] != FORMAT_VERSION:
                    continue
                for name, sha256 in run["files"].items():
                    manifest.files.setdefault(name, set()).add((run["job"], sha256))
                if run["new_folder"]:
                    manifest.created_by = run["job"]
            except (ValueError, LookupError, TypeError, AttributeError):
                continue
        return manifest

    def kinds_of(self, name: str) -> set[str]:
        return {kind for kind, _ in self.files.get(name, ())}

    def lists(self, name: str, kind: str, sha256: str | None) -> bool:
        return (kind, sha256) in self.files.get(name, ())


def append_run(folder: Path, kind: str, hashes: Mapping[str, str | None], new_folder: bool) -> None:
    run = {"format_version": FORMAT_VERSION, "job": kind, "new_folder": new_folder, "files": hashes}
    with (folder / NAME).open("ab") as file:
        # The first newline ends any line that a full disk cut short.
        file.write(f"\n{json.dumps(run)}\n".encode())
