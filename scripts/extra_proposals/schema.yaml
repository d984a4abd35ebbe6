properties:
  potential: radial
  dim: count
  sigmas: grid
  steps: steps
  partner: positive
  max_lag: count
  lattice:
    properties: {sigma: positive, steps: steps}
  analysis:
    properties: {window_factor: window}
