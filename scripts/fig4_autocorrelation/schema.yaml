required: [potential, dim, substitution, steps, series_factors, correlation_factors, analysis]
properties:
  potential: radial
  dim: count
  substitution: substitution
  start: positive
  sigma0: positive
  steps: steps
  series_factors: positives
  correlation_factors: positives
  analysis:
    properties:
      series_steps: count
      max_lag: count
      window_factor: window
