required: [potential, dim, sigmas, steps, max_lag, lattice, analysis]
properties:
  potential: radial
  dim: count
  sigmas: open_grid
  steps: steps
  partner: positive
  max_lag: count
  lattice:
    required: [steps]
    properties: {sigma: positive, steps: steps}
  analysis:
    properties: {window_factor: window}
