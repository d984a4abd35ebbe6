# An overlay on config/config.yaml that runs every rule, on chains too short to prove anything.
fig1: {steps: 2000}
fig2: {steps: 2000, replicas: 2}
fig3:
  start: 20
  replicas: 2
  panels:
    - {potential: cosh(z), steps: 100}
    - {potential: abs(z), steps: 100}
    - {potential: sqrt(abs(z)), steps: 200}
    - {potential: ln(1 + z^2), steps: 200}
fig4: {steps: 2000, series_factors: [1], correlation_factors: [1, 2]}
fig5:
  dims: {first: 10, last: 1000, points: 3}
  sigmas: {first: 0.01, last: 2, points: 15}
  steps: 2e4
  jobs: 2
  analysis: {shown_dims: [100], other_ranges: [[0.2, 20]]}
proposals:
  sigmas: {first: 0.1, last: 0.3, points: 7}
  steps: 2e4
  lattice: {steps: 2000}
curved:
  replicas: 2
  draws: 100
  warmup: 10
  scan: {dims: [2], factors: {points: 5}, steps: 5000}
heavy_tails:
  dims: [10]
  nus: [0.2, 3]
  replicas: 1
  evaluations: 3000
  warmup: 50
  approach:
    chains: 30
    cases:
      - {potential: cosh(z), leapfrog_steps: 10, limit: 50, starts: [4, 20]}
      - {potential: abs(z), leapfrog_steps: 10, limit: 200, starts: [8, 20]}
    radial: {potentials: [cosh(z)], starts: [4, 20]}
  gain: {budgets: [3000], replicas: 2}
  schedules: {trajectories: [2], radial_steps: [2], evaluations: 3000, replicas: 2}
  jobs: 1
barriers:
  cos2: {cases: [{dim: 2, sigma: 1.1, radial_steps: 2, draws: 500}]}
  hubbard: {cases: [{slices: 1, sigma: 1.8, radial_steps: 1, draws: 300}]}
  scan: {sigmas: [0.5, 1.8, 6], draws: 300}
  schedules: {trajectories: [2], radial_steps: [8], evaluations: 2e4, replicas: 2}
  jobs: 1
  analysis: {shown: 100}
scaling:
  hubbard:
    graphs:
      - name: two_sites
        bonds: [[0, 1]]
        runs: [{samplers: [whole, each_sum, shift], sizes: [1, 4], draws: 300}]
  cos2: {runs: [{samplers: [each_sum], sizes: [2], draws: 300}]}
  correlator_slices: 4
  scan: {sizes: [1], sigmas: [1, 2.5, 6.3], draws: 300}
  jobs: 1
blocks:
  cauchy: {dim: 2}
  logistic: {effects: [7]}
  replicas: 1
  evaluations: 1000
claims:
  drift: {trials: 1000}
  passage: {starts: [11, 20], chains: 50}
  powers: {steps: 2e4}
  optimum: {steps: 5e4}
  corollary: {trials: 50, steps: 500}
  triple: {steps: 2e4}
  additive: {steps: 2000}
  analysis: {gap_half_widths: [10, 20]}
