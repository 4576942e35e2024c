"""enterprise needs a system library, so its example runs only where it is installed."""

from importlib.util import find_spec

collect_ignore = [] if find_spec("enterprise") else ["src/psrefract/api/enterprise.py"]
