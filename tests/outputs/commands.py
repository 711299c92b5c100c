"""Each command that writes files, without its --out."""

from pathlib import Path

CORRECT = "correct Hill --reference era5.csv --lat 53 --lon -6 --height 80"
STUDY = "study variability --reference era5.csv"
INSPECT = "inspect Hill"
VALIDATE = "validate Hill --reference era5.csv --method least-squares --months 2 --windows 1"
BATCH = "batch sites.csv --reference era5.csv"
EXTRACT = "extract --lake lake --dataset own --lat 53 --lon -6"
MAP = "lake map --lake lake --dataset own"


def contents(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}
