# An overlay on config.yaml: figure 5's scan with 1e9 steps a point, and the update of the whole
# field over Temmen et al.'s range of sizes. See docs/cluster.md.
fig5:
  steps: 1e7  # sets the memory of a job, which holds one replica at a time
  replicas: 100
  jobs: 41
scaling:
  hubbard:
    graphs:
      - name: two_sites
        bonds: [[0, 1]]
        runs:
          - {samplers: [whole], sizes: [1, 4, 8, 16, 24, 32, 40], draws: 1e6}
          - samplers: [all_sums, each_sum, additive, shift, sample]
            sizes: [1, 4, 8, 16, 24, 32, 40]
            draws: 1e5
      - name: square
        bonds: [[0, 1], [1, 2], [2, 3], [3, 0]]
        runs:
          - {samplers: [whole], sizes: [1, 4, 8, 16, 32, 40], draws: 1e6}
          - samplers: [all_sums, each_sum, additive, shift, sample]
            sizes: [1, 4, 8, 16, 32, 40]
            draws: 1e5
  cos2:
    runs:
      - {samplers: [whole], sizes: [2, 4, 8, 16], draws: 1e6}
      - {samplers: [whole], sizes: [32, 64, 128], draws: 1e7}
      - {samplers: [each_sum], sizes: [2, 4, 8, 16, 32, 64, 128], draws: 1e5}
  scan: {sizes: [1, 4, 8, 16, 24, 32, 40], draws: 5e5}
  jobs: 40
