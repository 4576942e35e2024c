"""A case's stages, run in one process and as one block."""

from types import SimpleNamespace

from psrefract.ensemble.stages.assumptions import write_assumptions
from psrefract.ensemble.stages.delays import write_delays
from psrefract.ensemble.stages.mitigation import write_mitigation
from psrefract.ensemble.stages.screens import write_screens
from psrefract.ensemble.stages.summary import write_bounds, write_processes, write_summary
from psrefract.ensemble.stages.term_statistics import write_term_statistics
from psrefract.ensemble.stages.training import write_training
from psrefract.ensemble.stages.tuning import write_tuning

PARQUET = "screens delays covariances terms training assumed processes weights bounds t_inf fits"


def run_stages(case, folder):
    """Gives the path of each file."""
    files = SimpleNamespace(
        **{name: str(folder / f"{name}.parquet") for name in PARQUET.split()},
        **{
            name: str(folder / f"{name}.csv")
            for name in ("summary", "bound_table", "process_table")
        },
    )
    count = case.settings["realisations"]
    assumed = [files.assumed] if case.settings["joint"]["enabled"] else []
    write_screens(case, range(count), files.screens)
    write_delays(case, files.screens, files.delays, files.covariances)
    write_term_statistics(case, files.delays, files.terms)
    if assumed:
        write_training(case, files.training)
        write_assumptions(case, files.training, files.assumed, files.processes)
        write_processes([files.processes], files.process_table)
    write_tuning(case, [files.covariances], count, files.weights, files.bounds)
    write_mitigation(case, files.delays, files.weights, assumed, files.t_inf, files.fits)
    write_summary([files.fits], files.summary)
    write_bounds([files.bounds], files.bound_table)
    return files
