"""A process that runs one job's script after another, and so imports each library once.

It ends when a job fails, and when the run that feeds it has gone, however that went. At Ctrl-C it
ends without a word, since the run says what has happened.
"""

import gc
import runpy
import sys
from contextlib import suppress
from multiprocessing.connection import Connection

from psrefract.workflow.job import reset_meters


def serve(connection: Connection) -> None:
    """Run each script that arrives, and answer once it has succeeded."""
    with suppress(EOFError, ConnectionError, KeyboardInterrupt):
        while True:
            script, job = connection.recv()
            reset_meters()
            runpy.run_path(script, {"snakemake": job}, "__main__")
            gc.collect()
            gc.freeze()  # what is left is here to stay, and need not be searched again
            connection.send(None)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
