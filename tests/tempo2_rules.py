"""What tempo2 takes from a FORMAT 1 file, written from the behaviour of its reader."""

import math
from fractions import Fraction


def tempo2_reads(path):
    """The frequency, the time in seconds and the error of each TOA that it would fit."""
    toas, factors = [], []
    _read(path, toas, factors)
    return [
        (mhz, seconds, error * math.prod(f for pair, f in factors if not pair or pair in flags))
        for mhz, seconds, error, flags in toas
    ]


def _read(path, toas, factors):
    text = path.read_text(encoding="utf-8")
    assert [word for word in text.split() if word in ("FORMAT", "HEAD")][-1:] != ["HEAD"]
    given, time, skipping = {"EFAC": 1, "EQUAD": 0, "SIGMA": 0, "FMIN": 0}, Fraction(0), False
    for line in text.splitlines():
        words = line.split()
        if not words or line[0] in "C#":
            continue
        key = words[0].upper()
        if len(words) > 4:
            if line[0] != "I" and not skipping and float(words[1]) >= given["FMIN"]:
                flags = list(zip(words[5::2], words[6::2], strict=False))
                moved = sum(Fraction(value) for flag, value in flags if flag in ("-to", "-addsat"))
                error = given["SIGMA"] or math.hypot(float(words[3]), given["EQUAD"])
                seconds = 86400 * Fraction(words[2]) + time + moved
                toas.append((float(words[1]), seconds, given["EFAC"] * error, flags))
        elif key in ("SKIP", "NOSKIP"):
            skipping = key == "SKIP"
        elif skipping:
            continue
        elif key == "END":
            return
        elif key == "INCLUDE":
            _read(path.parent / words[1], toas, factors)
        elif key == "TIME":
            time += Fraction(words[1])
        elif key in ("T2EFAC", "GLOBAL_EFAC"):
            factors.append((tuple(words[1:-1]), float(words[-1])))
        elif key in given:
            given[key] = float(words[1])
