"""The real tempo2, and TOAs that it has made ideal."""

import os
import re
import subprocess
from decimal import Decimal

import numpy as np
from simulated_toas import TimingFit


class Tempo2:
    """It reads every clock file at each start, so it is shown only the small ones, and ``also``."""

    def __init__(self, home, folder, also=()):
        self.home, self._runtime = home, folder
        (folder / "clock").mkdir(parents=True)
        for path in self.home.iterdir():
            if path.name != "clock":
                (folder / path.name).symlink_to(path)
        for path in (self.home / "clock").iterdir():
            if path.name in also or path.stat().st_size < 1e6:
                (folder / "clock" / path.name).symlink_to(path)

    def columns(self, par, tim, *names, most=200):
        """Some columns of its plugin general2, as text."""
        form = "@@ " + " ".join(f"{{{name}}}" for name in names) + r"\n"
        done = self._run(most, "-output", "general2", "-s", form, "-f", par, tim, "-nofit")
        rows = [line.split()[1:] for line in done.stdout.splitlines() if line.startswith("@@")]
        assert rows, done.stdout[-2000:] + done.stderr[-2000:]
        return list(zip(*rows, strict=True))

    def fit(self, par, tim, most=200, steps=1):
        """What it says of the last of some timing fits, each starting from the one before."""
        for _ in range(steps):
            said, par = self._run(most, "-f", par, tim, "-newpar").stdout, "new.par"
        found = re.search(r"post-fit residual = (\S+).*\n.*Chisqr/nfree = (\S+)/(\d+)", said)
        assert found, said[-2000:]
        jitters = sum(map(int, re.findall(r"Generated (\d+) TNepochs", said)))
        return TimingFit(*map(float, found.groups()), jitters)

    def _run(self, most, *words):
        return subprocess.run(
            [self.home.parents[1] / "bin/tempo2", "-npsr", "1", "-nobs", str(most), *words],
            env=os.environ | {"TEMPO2": str(self._runtime)},
            cwd=self._runtime,
            capture_output=True,
            text=True,
            errors="replace",
        )

    def residuals(self, par, tim, most=200):
        """In seconds, before any fit."""
        return np.array(self.columns(par, tim, "pre", most=most)[0], dtype=float)

    def make_ideal(self, par, tim, site="coe", days=None):
        """Write a tim file on which a par file leaves nothing."""
        mjds = [Decimal(f"{day:.4f}") for day in (MJDS if days is None else days)]
        for _ in range(5):
            write_tim(tim, mjds, site)
            left = self.residuals(par, tim)
            if np.ptp(left) < 1e-9:
                return
            mjds = [mjd - Decimal(s) / 86400 for mjd, s in zip(mjds, left - left[0], strict=True)]
        raise AssertionError(f"tempo2 still leaves {np.ptp(left)} s")


#: Twenty uneven epochs in nine years, each with two of three frequencies.
MJDS = np.repeat(54400 + 171.3 * np.arange(20) + 60 * np.sin(np.arange(20) ** 2), 2)
MEGAHERTZ = np.resize([400, 1400, 3000], len(MJDS))


def write_tim(path, mjds, site):
    lines = [
        f"obs{n} {mhz} {mjd:.18f} 0.1 {site} -be {'AB'[n % 5 < 2]} -tobs 900 -x {n % 7}\n"
        for n, (mjd, mhz) in enumerate(zip(mjds, MEGAHERTZ, strict=True))
    ]
    path.write_text("FORMAT 1\n" + "".join(lines))
