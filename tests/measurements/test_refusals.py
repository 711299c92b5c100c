import gzip
import io
import os
import random
import zipfile

import pytest
import xlsxwriter

from longwind import InputError, read_measurements
from longwind.inputs.power_curves import read_power_curve
from longwind.tables import limits
from longwind.tables.files import SourceFile
from longwind.tables.formats.isolation import read_in_subprocess
from tests.tables.layout_samples import GUESSED, PLAIN_SAMPLES, SAMPLES
from tests.tables.test_logger_formats import CURVES
from tests.tables.test_saved_forms import CLEAN, FORMS, PLAIN
from tests.tables.test_unusual_tables import FORMS as UNUSUAL


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"\n \n", "is empty"),
        (random.Random(0).randbytes(5000), "binary file"),
        (b"time,speed\n", "no table of records"),
        (b"Dear Sir,\nplease find the data attached.\n", "no table of records"),
        (
            b"time,rain\n2016-01-01,1\n2016-01-02,2\n",
            "Name it with `speed`. The columns are: time, rain",
        ),
        (b"a,speed\n1,5\n2,6\n3,7\n", "no column holds dates"),
        (b"time,speed\n2016-01-01,5\n", "only one time"),
        (b"time,speed\n2016-01-01,-999\n2016-01-02,-999\n", r"every value is flagged \(range\)"),
        (b"time,speed\n2016-01-01,5,31\n2016-01-02,6,2\n2016-01-03,7,44\n", "Decimal commas need"),
        (gzip.compress(PLAIN.encode())[:-500], "damaged, truncated"),
        (b"PAR1 and then nothing", "looks like Parquet"),
        (b"\x89HDF\r\n\x1a\n and then nothing", "looks like NetCDF"),
        ((PLAIN + PLAIN.replace(":00,", ":00,1")).encode(), "one station at a time"),
        (
            ("time,speed" + ",x" * 3000 + "\n2016-01-01,5" + ",1" * 3000).encode(),
            "over the limit of 2000",
        ),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_bad_input_is_refused_with_its_cause(content, words, tmp_path):
    (tmp_path / "mast.csv").write_bytes(content)
    with pytest.raises(InputError, match=f"mast.csv.*{words}"):
        read_measurements(tmp_path / "mast.csv")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"speed": "ws"}, "`speed='ws'`: there is no such column. There are: time, speed"),
        ({"direction": "wd"}, "`direction='wd'`: there is no such column"),
        ({"timezone": "Mars/Olympus"}, "no such zone"),
        ({"height": -3}, "`height=-3`"),
        ({"hieght": 3}, "no option 'hieght'"),
        ({"exclude": "absent.csv"}, "absent.csv: .* Check the path"),
    ],
)
def test_a_wrong_option_is_named(options, words, tmp_path):
    (tmp_path / "mast.csv").write_text(PLAIN)
    with pytest.raises(InputError, match=words):
        read_measurements(tmp_path / "mast.csv", **options)


def test_an_rwd_file_says_how_to_export_it(tmp_path):
    (tmp_path / "0001.RWD").write_bytes(random.Random(0).randbytes(5000))
    with pytest.raises(InputError, match="Symphonie Data Retriever"):
        read_measurements(tmp_path / "0001.RWD")


def test_what_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    (tmp_path / "mast.gz").write_bytes(gzip.compress(b"0" * 10**6))
    (tmp_path / "mast.csv").write_bytes(b"0" * 10**6)
    with zipfile.ZipFile(tmp_path / "mast.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"0" * 10**6)
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match=r"more than the limit of 0\.1 MB"):
            read_measurements(path)


def test_a_workbook_with_one_far_cell_is_refused_before_it_is_read(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "time")
        sheet.write(1_000_000, 1500, "x")
    with pytest.raises(InputError, match="over the limit"):
        read_measurements(tmp_path / "far.xlsx")


def crash(_):
    os.abort()


@pytest.mark.slow
def test_a_reader_that_crashes_leaves_its_caller_an_error():
    with pytest.raises(RuntimeError, match="crashed"):
        read_in_subprocess(crash, SourceFile("mast.nc", b"CDF", "", True))


def mutated(seed, data):
    chance, data = random.Random(seed), bytearray(data)
    pieces = [
        b'"',
        b",",
        b";",
        b"\n",
        b"\t",
        b" ",
        b"\0",
        b"\xff",
        b"-",
        b":",
        b"/",
        b".",
        b"9" * 30,
        b"1e999",
        b"nan",
        b"0",
        "²".encode(),
    ]
    for _ in range(chance.choice([1, 2, 5, 30])):
        at = chance.randrange(min(len(data), chance.choice([80, 400, 10**6])) + 1)
        how = chance.randrange(5)
        if how == 0:
            del data[at : at + chance.choice([1, 8, 10**6])]
        elif how == 1:
            data[at:at] = data[chance.randrange(len(data) + 1) :][:60]
        elif how == 2:
            data = data.replace(chance.choice(pieces), chance.choice(pieces))[:20000]
        else:
            data[at : at + how - 3] = chance.choice(pieces)
    return bytes(data)


@pytest.mark.slow
def test_a_seeded_fuzz_finds_only_our_own_errors(tmp_path):
    texts = [(each if isinstance(each, bytes) else each.encode())[:2400] for each in FORMS.values()]
    texts += [text.encode() for text, _ in (SAMPLES | GUESSED).values()]
    texts += [text.encode()[:2400] for text in UNUSUAL.values()]
    texts += [text.encode() for text in PLAIN_SAMPLES.values()]
    workbook = io.BytesIO()
    CLEAN[:40].to_excel(workbook)
    samples = [*texts, *[workbook.getvalue(), CLEAN[:40].to_parquet()] * 4]
    cases = [(read_measurements, each) for each in samples]
    by_row = (
        "type,"
        + ",".join(map(str, range(26)))
        + "\nA,"
        + ",".join(str(min(v, 12) ** 3) for v in range(26))
    )
    in_a_column = '"A"\n"82"\n"0"\n"25"\n"2"\n' + "".join(
        f'"{min(v, 12) ** 3}"\n' for v in range(1, 26)
    )
    cases += [(read_power_curve, each.encode()) for each in (*CURVES.values(), by_row, in_a_column)]
    outcomes = set()
    for seed in range(int(os.environ.get("LONGWIND_FUZZ_CASES", 900))):
        read, sample = cases[seed % len(cases)]
        (tmp_path / "case").write_bytes(mutated(seed, sample))
        try:
            read(tmp_path / "case")
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
        except Exception as error:
            raise AssertionError(f"seed {seed}") from error
    assert outcomes == {"read", "refused"}
