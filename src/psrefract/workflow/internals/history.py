"""What the rules would now make, against Snakemake's records of what they did make."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from snakemake.io import regex_from_filepattern, strip_wildcard_constraints
from snakemake.jobs import Job

from psrefract.workflow.internals.run import Run


class History:
    """Answers questions on the files of some rules."""

    def __init__(self, run: Run, rules: Sequence[Any]) -> None:
        self._workflow, self._rules = run.workflow, rules
        outputs = [strip_wildcard_constraints(path) for rule in rules for path in rule.output]
        self._patterns = [re.compile(regex_from_filepattern(output)) for output in outputs]
        self._outdated: dict[str, bool] = {}

    def could_make(self, path: Path) -> bool:
        """Whether a rule makes such a file, for this study or for any other."""
        return any(pattern.match(str(path)) for pattern in self._patterns)

    def makes(self, path: Path | str) -> bool:
        """Whether a rule makes it for this study."""
        return self._producer(str(path)) is not None

    def is_outdated(self, path: Path | str) -> bool:
        """Whether its rule has other parameters or inputs than it had, or an input is outdated."""
        if (name := str(path)) not in self._outdated:
            rule = self._producer(name)
            self._outdated[name] = rule is None or self._has_changed(rule, name)
        return self._outdated[name]

    def _has_changed(self, rule: Any, path: str) -> bool:
        job = Job(rule, self._workflow.dag, rule.get_wildcards(path))
        records = self._workflow.persistence
        return (
            not records.has_metadata(job)
            or bool(records.params_changed(job))
            or any(records.input_changed(job))
            or any(self.is_outdated(each) for each in job.input if self.makes(each))
        )

    def _producer(self, path: str) -> Any:
        return next((rule for rule in self._rules if rule.is_producer(path)), None)
