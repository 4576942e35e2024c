"""TOAs and the lines that select them, reworded so that PINT does what their own program did."""

from collections import defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal

from psrefract.messages import counted, note, warn
from psrefract.toas.par_tim import white_noise
from psrefract.toas.par_tim.dialect import UNKNOWN
from psrefract.toas.par_tim.formats import FLAG, number_in
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.par import ParFile
from psrefract.toas.par_tim.selection import selected
from psrefract.toas.par_tim.tim import TimFile
from psrefract.toas.par_tim.toa import Toa

#: Flags whose values enter the arrival time, so that two different ones are ambiguous.
_NUMERIC_FLAGS = ("-to", "-padd", "-radd", "-phase", "-pn", "-ddm", "-dmo")
#: Flags that tempo2 would use, and psrefract does not.
_UNUSED_FLAGS = {
    "-dm": "It would replace the model's DM, whose changes must stay in the residuals",
    "-dme": "It would add the DM's uncertainty to the TOA's error",
    "-pnadd": "Each TOA is taken to belong to the nearest pulse",
}
#: PINT keeps these names for itself.
_RESERVED_FLAGS = {"-error", "-freq", "-scale", "-mjd", "-flags", "-obs", "-name"}
#: Keys that are dealt with here.
_TRANSLATED = {"SATJUMP", *white_noise.KEYS}


@dataclass(frozen=True)
class Pair:
    """A timing model and its TOAs, as PINT is to be given them."""

    par: ParFile
    toas: list[Toa]
    #: The line that each TOA came from.
    origins: list[Line]


def paired(par: ParFile, tim: TimFile) -> Pair:
    """A timing model, and those TOAs that it uses."""
    dialect = par.dialect or tim.dialect
    pair = Pair(par, [toa for _, toa in tim.toas], [line for line, _ in tim.toas])
    return _within_limits(pair) if dialect.is_tempo2 and dialect is not UNKNOWN else pair


def translate(pair: Pair, tim: TimFile) -> Pair:
    """Apply what PINT would ignore or apply otherwise, and name what cannot be applied."""
    par = pair.par
    dialect = par.dialect or tim.dialect
    tempo2 = dialect.is_tempo2
    _check_flags(pair)
    if tempo2 and dialect is not UNKNOWN:
        for line in (line for line in par.lines if line.text.upper().startswith("JUMP TEL")):
            warn(
                f"{par.path}, line {line.number}: this JUMP is applied to the site that it names. "
                "Some versions of tempo2 apply it to all the others. --refit fits it if it is free."
            )
    toas = white_noise.with_scaled_errors(pair.toas, [*par.lines, *tim.scalings], tempo2=tempo2)
    if {"TNEF", "TNEQ"} <= {line.key for line in par.lines}:
        note(
            f"{par.path}: TNEF {'does not scale' if tempo2 else 'scales'} TNEQ. That is {dialect}. "
            "--dialect overrides this."
        )
    pair = _with_clock_jumps(replace(pair, toas=toas), tempo2=tempo2)
    pair = _with_pulse_numbers_or_none(pair)
    par = pair.par.less(lambda line: line.key in _TRANSLATED)
    return _with_plain_selectors(replace(pair, par=par), tempo2=tempo2)


def _check_flags(pair: Pair) -> None:
    for line, toa in zip(pair.origins, pair.toas, strict=True):
        for flag in {flag for flag, _ in toa.flags}.intersection(_NUMERIC_FLAGS):
            values = {value for name, value in toa.flags if name == flag}
            if len(values) > 1:
                raise line.error(f"the flag {flag} has two values, which is ambiguous. Keep one.")
            number_in(line, f"the value of {flag}", values.pop())
    for flag, reason in _UNUSED_FLAGS.items():
        if count := sum(toa.flag(flag) is not None for toa in pair.toas):
            warn(f"The flag {flag}, on {counted(count, 'TOA')}, is not applied. {reason}.")


def _within_limits(pair: Pair) -> Pair:
    """tempo2 leaves out the TOAs beyond a START or a FINISH that has the fit flag 1."""
    for key, sign in (("START", 1), ("FINISH", -1)):
        line = pair.par.find(key)
        if line is None or line.words[2:3] != ["1"]:
            continue
        limit = Decimal(line.words[1])
        rows = [n for n, toa in enumerate(pair.toas) if sign * (toa.mjd - limit) >= 0]
        if not rows:
            raise line.error(f"{key} leaves out every TOA.")
        if beyond := len(pair.toas) - len(rows):
            warn(
                f"{line.path}, line {line.number}: {key} has the flag 1, so it leaves out "
                f"{counted(beyond, 'TOA')}, as in tempo2."
            )
        pair = Pair(pair.par, [pair.toas[n] for n in rows], [pair.origins[n] for n in rows])
    return pair


def _with_clock_jumps(pair: Pair, *, tempo2: bool) -> Pair:
    """A SATJUMP moves its TOAs at the observatory. A JUMP in the tim file is a free offset."""
    par, toas = pair.par, pair.toas
    for line in (line for line in par.lines if line.key == "SATJUMP"):
        rows, (value, free, *_) = selected(line, toas, tempo2=tempo2)
        seconds = Decimal(number_in(line, "the value of SATJUMP", value))
        if tempo2 and any(x.key == "JUMP" for x in par.lines[: par.lines.index(line)]):
            warn(
                f"{par.path}, line {line.number}: this SATJUMP is applied at the observatory. "
                "After a JUMP, tempo2 may take it for another JUMP, which differs by about "
                f"{abs(seconds) * 100:.3g} us."
            )
        toas = [toa.delayed(seconds) if row else toa for toa, row in zip(toas, rows, strict=True)]
        if free == "1":
            par = par.plus(" ".join(["JUMP", *line.words[1 : line.words.index(value, 3)], "0 1"]))
    known = {line.words[2] for line in par.lines if line.words[:2] == ["JUMP", "-tim_jump"]}
    blocks = sorted({value for toa in toas for flag, value in toa.implied if flag == "-tim_jump"})
    jumps = (f"JUMP -tim_jump {block} 0 1" for block in blocks if block not in known)
    return replace(pair, par=par.plus(*jumps), toas=toas)


def _with_pulse_numbers_or_none(pair: Pair) -> Pair:
    """PINT needs a pulse number on every TOA, or on none."""
    track = pair.par.find("TRACK")
    lacking = sum(toa.flag("-pn") is None for toa in pair.toas)
    if not lacking and not any(toa.flag("-pnadd") for toa in pair.toas):
        return pair
    if lacking and ((track and pair.par.number("TRACK")) or lacking < len(pair.toas)):
        warn(
            f"{pair.par.path}{' has TRACK, but' if track else ':'} pulse numbers (-pn) are missing "
            f"from {lacking} of the {len(pair.toas)} TOAs. None is used, and each TOA is taken to "
            "belong to the nearest pulse."
        )
    par = pair.par.less(lambda line: line is track)
    return replace(pair, par=par, toas=[toa.without("-pn") for toa in pair.toas])


def _with_plain_selectors(pair: Pair, *, tempo2: bool) -> Pair:
    """Give a selection that PINT would get wrong a flag of its own, in both files.

    PINT keeps only a flag's last value, so a TOA with ``-j A -j B`` would lose ``JUMP -j A``. It
    also folds the case of flags, and matches only whole names.
    """
    toas = [replace(toa, flags=toa.flags + toa.implied, implied=()) for toa in pair.toas]
    awkward, spellings = {"name", *_RESERVED_FLAGS}, defaultdict(set)
    for toa in toas:
        seen: dict[str, str] = {}
        for flag, value in toa.flags:
            spellings[flag.lower()].add(flag)
            if seen.setdefault(flag.lower(), value) != value:
                awkward.add(flag.lower())
    awkward |= {flag for flag, forms in spellings.items() if len(forms) > 1}
    lines: list[Line] = []
    for line in pair.par.lines:
        selector = "".join(line.words[1:2]).lower()
        if (
            len(line.words) > 3
            and selector in awkward
            and (FLAG.match(selector) or "JUMP" in line.key)
        ):
            own = f"-selected_by_line_{len(lines) + 1}", "1"
            rows = selected(line, toas, tempo2=tempo2)[0]
            toas = [
                replace(toa, flags=(*toa.flags, own)) if row else toa
                for toa, row in zip(toas, rows, strict=True)
            ]
            line = replace(line, text=" ".join([line.key, *own, *line.words[3:]]))
        lines.append(line)
    reserved = [form for flag in _RESERVED_FLAGS for form in spellings[flag]]
    return Pair(
        replace(pair.par, lines=lines), [toa.without(*reserved) for toa in toas], pair.origins
    )
