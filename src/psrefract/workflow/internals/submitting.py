"""Two changes to how Snakemake submits jobs, which the Snakefile makes before it has any rule."""

import re
from typing import Any

from snakemake.resources import Resource
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

#: The resources whose values are names at a site.
_NAMES = (
    *("slurm_partition", "slurm_account", "slurm_cluster", "cluster", "clusters"),
    *("qos", "constraint"),
)


def prepare(workflow: Any) -> None:
    """Make them, unless this workflow is a module. Its parent's jobs are not ours to manage."""
    if workflow.modifier.is_main_snakefile():
        _keep_names_as_text(workflow.resource_settings)
        if workflow.is_main_process and ExecutorPluginRegistry().is_installed("slurm"):
            from psrefract.workflow.internals.slurm_plugin import SlurmExecutor

            ExecutorPluginRegistry().get_plugin("slurm").executor = SlurmExecutor


def _keep_names_as_text(settings: Any) -> None:
    """Snakemake evaluates a resource as Python, to which ``all`` is a function and ``24-1`` is 23.

    A value with quotes, brackets or spaces is still an expression.
    """
    overwritten = settings._parsed_overwrite_resources.values()
    for resources in (settings._parsed_default_resources, *overwritten):
        for name in _NAMES:
            text = resources.get(name).raw
            if isinstance(text, str) and re.fullmatch(r"[\w.,:@&|+/-]+", text):
                resources[name] = Resource(name, text)
