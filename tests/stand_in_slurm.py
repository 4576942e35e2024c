"""Stand-ins for Slurm's programs, which answer as its manual pages say."""

import os

# Each notes its call, and fails with the text of NAME.error if there is such a file.
START = """#!/bin/bash
shopt -s nullglob
cd "$(dirname "$0")"
name=$(basename "$0")
printf '%s\\n' "${*//$'\\n'/ }" >>$name.calls
[[ -e $name.error ]] && { cat $name.error >&2; exit 1; }
"""
PROGRAMS = {
    # The nth job takes the nth of the fates, or else the last. The fate RUN runs it.
    "sbatch": """
        jobs=(jobs/*) number=$((${#jobs[@]} + 1))
        if [[ -e room ]] && (($(cat /dev/null jobs/* | grep -cE '^(PEND|RUNN)ING') >= $(<room)))
        then cat full >&2; exit 1; fi
        while (($#)); do
            case $1 in
                --output) log=${2//%j/$number} ;;
                -D) folder=$2 ;;
                --wrap=*) script=${1#--wrap=} ;;
                /dev/stdin) script=$(cat) ;;
            esac
            shift
        done
        mapfile -t fates <fates
        fate=${fates[number - 1]:-${fates[-1]}}
        if [[ $fate == RUN ]]; then
            echo RUNNING >jobs/$number
            (
                (source node; cd "$folder"; sh -c "$script") && end=COMPLETED || end=FAILED
                echo $end >$number && mv $number jobs/
            ) &>"$log" </dev/null &
        else
            echo "$fate" >jobs/$number
            [[ -e printed ]] && cp printed "$log"
        fi
        echo $number
    """,
    "squeue": """
        [[ $* == *--user=* ]] && { cat others; exit; }
        for job in jobs/*; do
            IFS='|' read -r state reason <$job
            [[ -e forgets && $state != RUNNING ]] || echo "${job#*/}|${state%% *}|${reason:-None}"
        done
    """,
    "sacct": """for job in jobs/*; do IFS='|' read -r s _ <$job; echo "${job#*/}|$s"; done""",
    "scancel": "for number; do echo CANCELLED >jobs/$number; done",
    "scontrol": """
        case $* in
            *partition\\ short) echo PartitionName=short MaxTime=00:30:00 MaxMemPerNode=3000 ;;
            *partition\\ all) echo PartitionName=all MaxTime=UNLIMITED MaxMemPerNode=UNLIMITED ;;
            *config) echo MinJobAge = 300 sec ;;
        esac
    """,
    "sinfo": """[[ $* == *%P ]] && printf 'short*\\nall\\n' || printf '4000\\n16000\\n'""",
    "sacctmgr": "echo pulsars; echo students",
    "srun": 'while [[ $1 == -* ]]; do shift; done; exec "$@"',
}
POLICY = (
    "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy "
    "(job submit limit, user's size and/or time limits)"
)
FULL = f"sbatch: error: QOSMaxSubmitJobPerUserLimit\n{POLICY}"
BAD_ACCOUNT = (
    "sbatch: error: Batch job submission failed: "
    "Invalid account or account/partition combination specified"
)
NO_ACCOUNTS = "Slurm accounting storage is disabled"


class Site:
    """A cluster with the partitions short, which is the default, and all."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "jobs").mkdir(parents=True)
        for name, body in PROGRAMS.items():
            (folder / name).write_text(START + body)
            (folder / name).chmod(0o755)
        self.path = f"{folder}:{os.environ['PATH']}"
        self.set(fates="RUN", full=FULL, node="", others="")

    def set(self, **files):
        for name, text in files.items():
            (self.folder / name).write_text(f"{text}\n")

    def fail(self, program, complaint):
        self.set(**{f"{program}.error": complaint})

    def mend(self, program):
        (self.folder / f"{program}.error").unlink()

    def move(self, number, state):
        self.set(**{f"jobs/{number}": state})

    def states(self):
        return [path.read_text().strip() for path in sorted(self.folder.glob("jobs/*"))]

    def calls(self, program):
        path = self.folder / f"{program}.calls"
        return path.read_text().splitlines() if path.exists() else []

    def asked(self, option):
        """The value of an option in each call of sbatch."""
        calls = (call.partition("--wrap")[0].split() for call in self.calls("sbatch"))
        return [words[words.index(option) + 1] for words in calls if option in words]
