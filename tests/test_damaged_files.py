"""Damage gives an InputError or a sound result: never another error, or much memory."""

import random
import tracemalloc
from contextlib import suppress

import numpy as np
import pytest

import test_las_reading
import test_segy_reading
import test_tables
from files import open_las, open_segy, saved, trace_bytes, traces
from tianiso_adapters.segy._words import FILE_WORDS, TRACE_WORDS
from tianiso_plugin import InputError, read_checkshots, read_deviation, read_tops, read_velocity

ROUNDS = 100
PIECES = [
    *(bytes([code]) for code in b'\0\xff\x7f\x80\x01\x02\n\r\t ,;.:"~#-|'),
    *(b"\xff" * 4, b"\x7f\xff\xff\xff", b"\x80\0\0\0", b"1e999", b"nan"),
    *(b"\n~A\n", b"\n~C\n", b"-999.25"),
]  # fmt: skip
SURVEY = "Name,MD (m),Inc,Azi,TVD,TWT (ms),Vint\nA,0,0,0,0,0,1500\nB,500.5,2,45,500,520,2000\n"
SURVEY += "C,900,5,50,899,880,2400\n"


def damaged(originals, places=()):
    """Files cut, spliced and overwritten, more often at `places` than elsewhere."""
    rng = random.Random(0)
    for _ in range(ROUNDS):
        content = rng.choice(originals)
        content = bytearray(content if isinstance(content, bytes) else content.encode())
        for _ in range(rng.randint(1, 4)):
            is_aimed = places and rng.random() < 0.8
            at = rng.choice(places) if is_aimed else rng.randrange(len(content) + 1)
            piece = rng.choice([*PIECES, rng.randbytes(2), content[at // 2 : at // 2 + 30]])
            ends = [at + len(piece)] * (20 if places else 4) + [at, at + 9, len(content)]
            content[at : rng.choice(ends)] = piece
        yield bytes(content)


def results(folder, contents, name, read):
    """What `read` gives for the files that it does not refuse; and it refuses some."""
    found = []
    for content in contents:
        with suppress(InputError):
            found.append(read(saved(folder, content, name)))
    assert 0.02 * ROUNDS < len(found) < ROUNDS
    return found


@pytest.mark.parametrize("name", ["a.sgy", "a.su"])
def test_damaged_seismic(tmp_path, name):
    starts, originals = (3600, 3920), list(test_segy_reading.SAME.values())
    if name == "a.su":
        starts, originals = (0, 320), [b"".join(trace_bytes(t, o) for t in traces()) for o in "<>"]
    places = [byte - 1 + start for byte, _ in TRACE_WORDS.values() for start in starts]
    places += [byte - k for byte, _ in FILE_WORDS.values() for k in (0, 1)]

    def read(path):
        tracemalloc.start()
        try:
            return open_segy(path).load()
        finally:
            assert tracemalloc.get_traced_memory()[1] < 2e7
            tracemalloc.stop()

    for dataset in results(tmp_path, damaged(originals, places), name, read):
        assert all(np.all(np.diff(axis) > 0) for axis in dataset.indexes.values())
        assert np.isfinite(dataset["time"]).all()


def test_damaged_logs(tmp_path):
    for well in results(tmp_path, damaged(list(test_las_reading.SAME.values())), "a.las", open_las):
        assert np.all(np.diff(well["md"]) > 0)
        assert not any(
            np.any((well[v] < 300) | (well[v] > 9000)) for v in {"vp", "rho"} & set(well)
        )
        back = open_las(well.tianiso.to_las(tmp_path / "out.las", overwrite=True))
        np.testing.assert_allclose(back["md"], well["md"])


@pytest.mark.parametrize("read", [read_checkshots, read_deviation, read_tops, read_velocity])
def test_damaged_tables(tmp_path, read):
    originals = [SURVEY.replace(",", delimiter) for delimiter in (",", ";", "\t", "  ")]
    if read is read_tops:
        originals = list(test_tables.SAME.values())
    for table in results(tmp_path, damaged(originals), "a.txt", read):
        assert all(values.size and np.isfinite(values).all() for values in table.values())
