"""Large files of noise, for timing: IBM-float gathers, and a volume of velocities."""

import numpy as np

CROSSLINES, FOLD, SAMPLES, INTERVAL_US = 100, 60, 1500, 2000


def ibm_words(values):
    """The nearest IBM floats towards zero."""
    size = np.abs(values).astype(float)
    power = np.floor(np.log2(np.where(size > 0, size, 1)) / 4) + 1
    words = (power.astype(int) + 64) << 24 | (size / 16**power * 2**24).astype(int)
    return np.where(size > 0, words | (values < 0).astype(int) << 31, 0)


def write(path, inlines, fold, code, fill):
    """`fill` is given the traces of each inline, as records, and returns those to keep."""
    words = {"kind": (29, ">i2"), "offset": (37, ">i4"), "samples": (115, ">u2")}
    words |= {"interval": (117, ">u2"), "iline": (189, ">i4"), "xline": (193, ">i4")}
    words["data"] = 241, (">u4" if code == 1 else ">f4", SAMPLES)
    places, kinds = zip(*words.values(), strict=True)
    kind = {"names": list(words), "formats": kinds, "offsets": [byte - 1 for byte in places]}
    line = np.zeros((CROSSLINES, fold), np.dtype(kind))
    line["samples"], line["interval"], line["kind"] = SAMPLES, INTERVAL_US, 1
    line["xline"] = np.arange(1, CROSSLINES + 1)[:, None]
    header = np.zeros(1800, ">u2")
    header[:1600], header[[1608, 1610, 1612, 1627]] = 0x4040, (INTERVAL_US, SAMPLES, code, 1)
    with path.open("wb") as file:
        file.write(header.tobytes())
        for number in range(1, inlines + 1):
            line["iline"] = number
            file.write(fill(line, number).tobytes())
    return path


def gathers(path, inlines, seed=0, mutes=False, offsets=False):
    """With `mutes`, each gather has its own mute and dead traces; with `offsets`, its own offsets
    and fold as well."""
    random = np.random.default_rng(seed)
    noise = ibm_words(random.normal(0, 0.05, (CROSSLINES, FOLD, SAMPLES))).astype(">u4")

    def fill(line, number):
        line["data"], line["offset"] = noise, 50 * np.arange(1, FOLD + 1)
        if offsets:
            line["offset"] += random.integers(-24, 25, line.shape, np.int32)
        if mutes:
            first = line["offset"] / random.uniform(3, 5, (CROSSLINES, 1))
            line["data"][np.arange(SAMPLES) < first[..., None]] = 0
            line["kind"] = np.where(random.random(line.shape) < 0.03, 2, 1)
        if offsets:
            return line.view(f"V{line.itemsize}")[random.random(line.shape) < 0.9]
        return line

    return write(path, inlines, FOLD, 1, fill)


def velocities(path, inlines):
    """Interval speeds that differ at every bin."""
    time = np.arange(SAMPLES) * INTERVAL_US / 1e6

    def fill(line, number):
        gradient = 700 + 50 * np.sin(line["xline"] / 17 + number / 11)
        line["data"] = 1800 + gradient[..., None] * time
        return line

    return write(path, inlines, 1, 5, fill)
