properties:
  potential: radial
  dims: {properties: {first: count, last: count, points: points}, or_list: counts}
  sigmas: open_grid
  steps: steps
  replicas: count
  max_lag: count
  jobs: points
  analysis:
    required: [window_factor, shown_dims, fit, other_weights]
    properties:
      window_factor: window
      shown_dims: {type: array, uniqueItems: true, description: a list of dimensions, items: count}
      fit:
        required: [weights]
        properties:
          range: range
          weights: &weights {enum: [relative, errors, equal]}
      other_ranges: {type: array, description: a list of ranges, items: range}
      other_weights: {type: array, description: a list of weights, items: *weights}
