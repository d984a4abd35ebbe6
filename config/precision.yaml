# An overlay on config.yaml: figure 5's scan with 1e9 steps a point. See docs/cluster.md.
fig5:
  steps: 1e7  # sets the memory of a job, which holds one replica at a time
  replicas: 100
  jobs: 41
