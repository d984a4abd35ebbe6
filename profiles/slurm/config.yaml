# snakemake --profile profiles/slurm; see docs/cluster.md. Each rule brings its own memory and
# time, from its experiment's spec.py.
executor: slurm
jobs: 100
local-cores: 2  # for the small jobs, which stay on the login node
latency-wait: 60  # a shared file system may be slow to show a job's output
resources:
  mem_mb: 128000  # the most that one job may ask for: a config that needs more is refused

slurm-status-command: squeue  # works with or without SLURM's accounting database
