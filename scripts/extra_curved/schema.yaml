properties:
  potentials:
    properties: {light: radial, heavy: radial}
  dim: several
  replicas: count
  draws: steps
  warmup: count
  local_step: positive
  scan:
    properties: {dims: counts, factors: grid, steps: steps}
  analysis:
    properties: {bins: several, shown: several}
