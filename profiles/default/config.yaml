# Snakemake loads this profile by itself.
rerun-incomplete: true  # a job that was killed runs again
show-failed-logs: true
scheduler: greedy  # the default one starts an external solver for every decision
