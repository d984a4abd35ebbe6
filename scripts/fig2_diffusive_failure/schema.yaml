properties:
  potential: radial
  dim: count
  start: positive
  sigma: positive
  steps: steps
  replicas: count
  substitution: substitution
  analysis:
    properties: {bins: several, log10_tails: numbers, series_points: several}
