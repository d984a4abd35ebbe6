# Every parameter of every experiment; scripts/NAME/schema.yaml says what each key accepts.
# Changing a key under `analysis` reruns no chain.
# A key that is commented out follows the potential; its value here is the one for V = r^2/2 in this
# dimension. Once set, it stands as it is. A chain without a `start` begins at a draw from its exact law.

# Each chain's random numbers derive from this seed and from the chain's own parameters.
seed: 1

fig1:
  steps: 1e5
  panels:
    # sigma^2 = 2/d in both panels. A panel may also have a `start`.
    - {potential: r, dim: 100, substitution: exp, sigma: 0.1414213562}
    - {potential: ln(1 + r^1.01), dim: 1, substitution: exp_sinh, sigma: 1.414213562}
  analysis:
    bins: 40
    # Beside the deciles, test these tails; 308.2547 is the largest float64.
    log10_tails: [200, 308.2547]

fig2:
  potential: ln(1 + r^1.1)
  dim: 1
  start: 1  # of both updates: whether they find the law from here is the question
  sigma: 1.414213562
  steps: 1e5
  replicas: 3
  substitution: exp_sinh  # of the radial update that is shown for comparison
  analysis:
    bins: 40
    log10_tails: [4]
    series_points: 1000

fig3:
  start: 200
  sigma: 1
  replicas: 3
  panels:
    - {potential: cosh(z), steps: 600}
    - {potential: abs(z), steps: 1000}
    - {potential: sqrt(abs(z)), steps: 15000}
    - {potential: ln(1 + z^2), steps: 60000}
  analysis:
    series_points: 1000

fig4:
  potential: r^2/2
  dim: 100
  substitution: exp
  # start: 10
  # sigma0: 0.1
  steps: 1e5
  series_factors: [0.1, 1, 10]           # sigma / sigma0 in the left panel
  correlation_factors: [0.5, 1, 2, 5]    # and in the right one
  analysis:
    series_steps: 200
    max_lag: 25
    window_factor: 1.5

fig5:
  potential: r^2/2
  # Logarithmic grids with both ends included, or lists.
  dims: {first: 10, last: 1000, points: 21}
  sigmas:
    points: 41
    # first: 0.001
    # last: 10
  steps: 1e6      # of each replica
  replicas: 1
  max_lag: 20000  # the most lags of the autocovariance that are stored
  jobs: 4         # how the scan is split up; no result depends on it
  analysis:
    window_factor: 1.5
    shown_dims: []  # by default the least, the middle and the greatest
    # The range is in sigma sqrt(d). The paper states neither a range nor weights.
    fit:
      weights: relative
      # range: [0.1, 10]
    # The spread of sigma* over all these ranges and weights is its systematic error.
    # other_ranges: [[0.05, 50], [0.2, 20], [0.3, 5], [0.5, 5]]
    other_weights: [relative, errors]

proposals:
  potential: r^2/2
  dim: 100
  sigmas:
    points: 21
    # first: 0.04
    # last: 0.5
  steps: 1e6
  # partner: 0.015  # the sigma of the short normal step that breaks the discrete step's lattice
  max_lag: 20000
  lattice:  # the discrete step, used alone
    steps: 1e5
    # sigma: 0.1
  analysis:
    window_factor: 1.5

curved:
  # In hyperbolic space, where V must grow faster than (d - 1) r.
  potentials: {light: r^2/2, heavy: (d - 0.99) * r}
  dim: 2
  local_step: 1  # the standard deviation of a geodesic step, in each direction
  replicas: 16
  draws: 3000
  warmup: 100
  # sigma, in units of the exact best one.
  scan: {dims: [2, 4, 10, 30, 100], factors: {first: 0.45, last: 2.2, points: 9}, steps: 1.5e5}
  analysis:
    bins: 30
    shown: 600  # draws of each sampler in the disc

heavy_tails:
  # Student-t laws. Below nu = 0.1, r^2 would overflow where there is still mass.
  dims: [10, 100]
  nus: [0.2, 0.5, 1, 3, 30]
  replicas: 5
  evaluations: 2e4  # of the potential or its gradient in each run, after warm-up
  warmup: 400       # steps of HMC and of emcee; `sample` keeps its default
  trajectory: 1.57  # HMC's mean duration, in units of the law's widths
  # Plain HMC from each start to |z| < goal, for at most `limit` trajectories of mean length 1.
  approach:
    chains: 400
    goal: 2
    cases:
      - {potential: cosh(z), leapfrog_steps: 10, limit: 300, starts: [4, 5, 6, 7, 8, 10, 200]}
      - {potential: cosh(z), leapfrog_steps: 100, limit: 300, starts: [4, 6, 8, 10, 11, 12, 14]}
      - {potential: abs(z), leapfrog_steps: 10, limit: 1000, starts: [4, 8, 20, 50, 200]}
      - {potential: sqrt(abs(z)), leapfrog_steps: 10, limit: 1e4, starts: [4, 8, 20, 50, 200]}
      - {potential: ln(1 + z^2), leapfrog_steps: 10, limit: 2.5e4, starts: [4, 8, 20, 50, 200]}
      - {potential: z^4, leapfrog_steps: 10, limit: 300, starts: [4, 6, 8, 10, 200]}
    # The same with a radial update z -> z e^gamma after each trajectory (Corollary 3.9).
    radial:
      potentials: [cosh(z), z^4]
      sigma: 1
      leapfrog_steps: 10
      limit: 300
      starts: [4, 6, 10, 20, 50, 200]
  # Both kinds of HMC on the hardest law, for so many evaluations with those of warm-up.
  gain: {budgets: [2e4, 2e5], replicas: 12}
  # n0 trajectories and one radial step a draw, and one and n_r.
  schedules:
    dim: 10
    nu: 1
    trajectories: [2, 4, 8]
    radial_steps: [2, 4, 8, 16]
    evaluations: 5e4
    replicas: 12
  jobs: 2  # how the runs are split up; no result depends on it
  analysis:
    largest_distance: 0.1  # Kolmogorov-Smirnov, of a run whose law counts as right
    tails: [0.5, 0.2, 0.1, 0.03, 0.01, 0.003, 0.001]

barriers:
  # Each case runs twice: a draw is one trajectory alone, or one followed by the radial steps.
  cos2:
    leapfrog_steps: 24
    cases:
      - {dim: 1, sigma: 1.6, radial_steps: 1, draws: 2e4}
      - {dim: 2, sigma: 1.1, radial_steps: 2, draws: 2e4}
      - {dim: 4, sigma: 0.8, radial_steps: 4, draws: 1e4}
      - {dim: 8, sigma: 0.6, radial_steps: 8, draws: 2e4}
      - {dim: 16, sigma: 0.4, radial_steps: 16, draws: 1e5}
  hubbard:
    interaction: 18  # U
    beta: 1
    kappa: 1
    leapfrog_steps: 60  # coarser steps tunnel through the walls by accident
    cases:  # d is twice the number of time slices
      - {slices: 1, sigma: 1.8, radial_steps: 1, draws: 1.5e4}
      - {slices: 8, sigma: 0.5, radial_steps: 16, draws: 3e4}
  # The Hubbard model with one slice and one radial step a draw. Where Temmen et al. give a value
  # to compare with, the chain is `longer` times as long.
  scan: {sigmas: [0.5, 0.8, 1.2, 1.8, 2.7, 4, 6], draws: 1e5, longer: 3}
  # The same model with n0 trajectories and one radial step a draw, and with one and n_r.
  schedules:
    slices: 1
    sigma: 1.8
    trajectories: [2, 4]
    radial_steps: [2, 4, 8, 16, 32, 64]
    evaluations: 2e5
    replicas: 16
  jobs: 1  # how the runs are split up; no result depends on it
  analysis:
    window_factor: 1.5
    shown: 1500  # draws in each picture of the plane

scaling:
  # A draw is one trajectory and then the sampler's steps, which docs/experiments.md describes.
  # Each entry of `runs` makes a chain for every sampler and size; a size is Nt, or the toy model's d.
  hubbard:
    interaction: 18  # U
    beta: 1
    kappa: 1
    leapfrog_steps: 40  # coarser steps tunnel through the walls by accident
    graphs:  # any bipartite graphs; exact values reach six sites
      - name: two_sites
        bonds: [[0, 1]]
        runs:
          - {samplers: [whole], sizes: [1, 4], draws: 3e4}
          - {samplers: [whole], sizes: [16], draws: 8e4}
          - {samplers: [whole], sizes: [40], draws: 3e5}
          - {samplers: [each_sum], sizes: [1, 4, 16, 40], draws: 2e4}
          - {samplers: [all_sums, additive, shift, sample], sizes: [1, 4, 16, 40], draws: 4000}
      - name: square
        bonds: [[0, 1], [1, 2], [2, 3], [3, 0]]
        runs:
          - {samplers: [whole], sizes: [1, 2, 4], draws: 1.5e4}
          - {samplers: [each_sum], sizes: [1, 4], draws: 2.5e4}
          - {samplers: [each_sum], sizes: [16, 40], draws: 1e4}
          - {samplers: [all_sums, additive, shift, sample], sizes: [1, 4, 40], draws: 2000}
  cos2:
    leapfrog_steps: 24
    runs:
      - {samplers: [whole], sizes: [2, 4, 8], draws: 4e4}
      - {samplers: [each_sum], sizes: [2, 8, 32, 128], draws: 2000}
  # sigma is `joint` / sqrt(k) where k > 1 directions are scaled together, and `single` for one.
  # An additive step on a sum has the root mean square `additive`.
  sigma: {joint: 2.5, single: 2, additive: 6}
  # The first graph's chains with this Nt also measure the correlator.
  correlator_slices: 16
  # The whole field on the first graph, over sigma sqrt(d).
  scan: {sizes: [1, 2, 4], sigmas: [0.8, 1.4, 2.5, 5, 10], draws: 2.5e4}
  jobs: 2  # how the runs are split up; no result depends on it
  analysis:
    window_factor: 1.5

blocks:
  cauchy: {dim: 10}
  # Generated data: a reference group with even odds, and a group for each effect on the log-odds.
  logistic:
    effects: [7, 6, -7, 1.5, 1, 0.5, 0, -0.5, -1]
    trials: 20        # in each group
    prior_scale: 2.5  # of the Cauchy prior on the intercept and on each effect
    data_seed: 1
  replicas: 3
  evaluations: 2e4  # of the potential or its gradient in each run, after warm-up
  warmup: 400       # steps of HMC; `sample` keeps its default
  trajectory: 1.57  # HMC's mean duration, in units of the law's widths
  jobs: 1           # how the runs are split up; no result depends on it
  analysis:
    tails: [0.5, 0.2, 0.1, 0.03, 0.01, 0.003, 0.001]

claims:
  # Single steps from fixed points z, and first passages, for the potentials of figure 3.
  drift: {points: [0.5, 1, 1.5, 2, 3, 20], trials: 4000}
  passage: {starts: [101, 200], goal: 2, chains: 400}
  # V = r^a/a, scanned over sigma sqrt(a d).
  powers:
    exponents: [1, 2, 4]
    dim: 100
    sigmas: {first: 1.1, last: 5.5, points: 13}
    steps: 1e6
  # One long chain at the exact best sigma, for V = r^2/2.
  optimum: {dim: 100, steps: 2e6}
  # The corollary's updates, and the potential that needs a triple exponential.
  corollary:
    potentials: {exponential: cosh(r), polynomial: r^2/2, logarithmic: ln(1 + r^5)}
    dim: 3
    sigma: 1
    trials: 1000
    steps: 1e4
  triple: {steps: 1e6, sigma: 1.414213562, far_log_radius: 1e6}
  # The update r + gamma in d = 1, whose diffusion constant is measured.
  additive: {potential: ln(1 + r^1.1), start: 1, sigma: 1.414213562, steps: 3e5}
  analysis:
    gap_half_widths: [25, 50, 100, 200]
    log10_tails: [1000]  # of the triple exponential, beside its deciles

# Potentials of your own, each studied as by `radial-updates study`. For example:
#   - {name: double_well, potential: (r - 1)^2 * (r - 4)^2, dim: 3}
#   - {name: student, potential: (nu + d)/2 * ln(1 + r^2/nu), dim: 3, set: {nu: 3}}
studies: []
