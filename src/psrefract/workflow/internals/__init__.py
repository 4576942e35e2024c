"""All that leans on the private parts of Snakemake and of its plugins.

``tests/workflow/test_internals.py`` checks each such part, from the lists beside it. None of these
is a stable interface: calling ``snakemake.cli`` in our own process, extending the local executor,
and reading Snakemake's jobs for the audit.

The workflow also works round these habits of Snakemake, which a new version may change.

- It merges configuration deeply and ignores repeated keys, so ``run`` has ``--configfile`` read
  again. Snakemake parses that file first, as UTF-8, so only ``psrefract run`` takes other
  encodings.
- It puts the interpreter's path into shell commands unquoted, so ``hooks`` quotes that path.
- It runs no ``onstart`` in a module, so ``hooks`` waits for the log event ``RUN_INFO``. At that
  event ``executor`` replaces the local executor. If every rule is ours, it also chooses the greedy
  scheduler and lifts the default rate limit.
- It records no parameter whose function takes ``output``. So a pulsar's files can move without
  being fitted again.
- It has no hook for planning, so ``graph`` wraps the step that chooses the jobs.
- It reports progress to logger plugins, and ``psrefract run`` takes its own from there.
- It lets no rule ask for ``--keep-going``, so ``run`` sets that when real pulsars are fitted.
- Its Slurm plugin waits for ever on several of Slurm's states, so ``submitting`` puts our executor
  in that one's place.
"""
