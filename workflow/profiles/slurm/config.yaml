# psrefract run STUDY --profile slurm
# snakemake --configfile STUDY --profile workflow/profiles/slurm
#
# Add what your cluster needs on the command line, such as
#   --default-resources slurm_account=ACCOUNT slurm_partition=PARTITION
executor: slurm
jobs: 200
local-cores: 1
# Each rule works out its own memory and run time, and doubles them on each retry.
retries: 2
latency-wait: 60
rerun-incomplete: true
# The plugin's default, sacct, waits for ever on a cluster that keeps no accounts.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 10
