properties:
  potential: radial
  dim: count
  sigmas: grid
  steps: steps
  max_lag: count
  lattice:
    properties: {sigma: positive, steps: steps}
  analysis:
    properties: {window_factor: window}
