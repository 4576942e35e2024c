"""A tim file with every command, and what the real tempo2 finds in it."""

from fractions import Fraction

TOP = """\
C the HEAD of the list
FORMAT 1
EQUAD 3
EFAC 2
TIME 0.1
one 800 55000.1 4 gbt -to 1e-6 -f A
INCLUDE in.tim
TIME 0.2
two 900 55001.1 4 gbt
SKIP
TIME 7
NOSKIP
TIME -0.3
three 1000 55002.1 4 gbt -to 2e-6
"""
INCLUDED = """\
FORMAT 1
four 1400 55010.1 1 gbt
TIME -1
EFAC 5
Cfive 1400 55011.1 1 gbt
FMIN 500
six 430 55012.1 1 gbt
 Crab.ar 1400 55013.1 1 gbt
"""
ONLY_TEMPO2 = """\
SIGMA 0.5
T2EFAC -f A 3
GLOBAL_EFAC 1.5
I seven 1400 55014.1 1 gbt
eight 1400 55015.1 1 gbt -addsat +1 -f A
end
nine 1400 55016.1 1 gbt
"""


def _toas(*rows):
    return [(mhz, 86400 * Fraction(mjd) + Fraction(later), us) for mhz, mjd, later, us in rows]


#: By what is added to INCLUDED: each TOA's frequency, its time in seconds and its error.
TEMPO2_FINDS = {
    "": _toas(
        (800, "55000.1", "0.100001", 10),
        (1400, "55010.1", "0", 1),
        (1400, "55013.1", "-1", 5),
        (900, "55001.1", "0.3", 10),
        (1000, "55002.1", "2e-6", 10),
    ),
    ONLY_TEMPO2: _toas(
        (800, "55000.1", "0.100001", 45),
        (1400, "55010.1", "0", 1.5),
        (1400, "55013.1", "-1", 7.5),
        (1400, "55015.1", "0", 11.25),
        (900, "55001.1", "0.3", 15),
        (1000, "55002.1", "2e-6", 15),
    ),
}
