"""Where the Snakefile, the default study and the schema are, and what can be made."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

#: A wheel carries the workflow inside the package. A checkout has it at the top.
ROOT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]

SNAKEFILE = ROOT / "Snakefile"
DEFAULT_STUDY = ROOT / "config" / "config.yaml"
SCHEMA = ROOT / "workflow" / "schemas" / "study.schema.yaml"
PROFILES = ROOT / "workflow" / "profiles"
SCRIPTS = ROOT / "scripts"

#: The Snakefile's named targets.
TARGETS = (
    *("screens", "delays", "summary", "figures", "paper", "strategy", "validation", "fit"),
    *("sweep", "datasets"),
)
