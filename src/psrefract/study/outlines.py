"""The outlines of real pairs, kept in the user's cache.

Reading a pair takes seconds, and on a cluster every job loads the study again. An outline is used
for as long as the files and the code that it came from have the same content.
"""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path

from psrefract import bundle
from psrefract.errors import PsrefractError
from psrefract.files.atomic import write_text
from psrefract.files.provenance import digest_of
from psrefract.messages import quietly
from psrefract.study.case import Settings
from psrefract.toas.astrometry import Astrometry
from psrefract.toas.outline import Outline
from psrefract.toas.par_tim.extra import require_pint


def load_outline(pulsar: Settings) -> Outline:
    """The outline of a pulsar's pair. Only one that has to be read needs PINT."""
    par, tim = pulsar["par"], pulsar["tim"]
    dialect, window_days = pulsar.get("dialect"), pulsar.get("window_days")
    place = _place_in_cache(par, tim, dialect, window_days)
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        stored = json.loads(place.read_bytes())
        if all(digest_of(Path(path)) == digest for path, digest in stored["files"].items()):
            fields = stored["outline"]
            return Outline(**fields | {"astrometry": Astrometry(**fields["astrometry"])})
    require_pint()
    from psrefract.toas.par_tim.outline import outline_of, read_observed

    with quietly():  # what is said must not depend on the cache, so the target datasets says it
        observed = read_observed(Path(par), Path(tim), dialect)
        outline = outline_of(observed, window_days)
    files = {str(path): digest_of(path) for path in observed.paths}
    with suppress(PsrefractError):  # a cache that cannot be written only costs time
        write_text(place, json.dumps({"files": files, "outline": asdict(outline)}))
    return outline


def _place_in_cache(*arguments: object) -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    name = hashlib.sha256(json.dumps([_code(), *arguments]).encode()).hexdigest()[:32]
    return Path(home, "psrefract", "outlines", f"{name}.json")


@cache
def _code() -> list[str]:
    readers = (path for name in ("files", "toas") for path in (bundle.PACKAGE / name).rglob("*.py"))
    return [digest_of(path) for path in sorted(readers)]
