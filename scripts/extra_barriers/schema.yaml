properties:
  cos2:
    properties:
      leapfrog_steps: count
      cases:
        type: array
        contains: {required: [dim], properties: {dim: {const: 2}}}
        maxContains: 1
        description: a list of cases, exactly one of them with dim 2
        items:
          properties: {dim: count, sigma: positive, radial_steps: count, draws: steps}
  hubbard:
    properties:
      interaction: positive
      beta: positive
      kappa: positive
      leapfrog_steps: count
      cases:
        type: array
        contains: {required: [slices], properties: {slices: {const: 1}}}
        maxContains: 1
        description: a list of cases, exactly one of them with 1 slice
        items:
          properties: {slices: count, sigma: positive, radial_steps: count, draws: steps}
  scan:
    properties: {sigmas: positives, draws: steps, longer: count}
  schedules:
    properties:
      slices: count
      sigma: positive
      trajectories: counts
      radial_steps: counts
      evaluations: {type: integer, minimum: 10000, description: a whole number of at least 10000}
      replicas: several
  jobs: points
  analysis:
    properties: {window_factor: window, shown: several}
