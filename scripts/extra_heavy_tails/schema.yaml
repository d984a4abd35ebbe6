properties:
  dims: counts
  nus:
    type: array
    minItems: 1
    uniqueItems: true
    description: a list of one or more different numbers of at least 0.1
    items: &nu {type: number, minimum: 0.1, description: a number of at least 0.1}
  replicas: count
  evaluations: &budget {type: integer, minimum: 3000, description: a whole number of at least 3000}
  warmup: count
  trajectory: positive
  approach:
    properties:
      chains: several
      goal: positive
      cases:
        type: array
        minItems: 1
        description: a list of one or more cases
        items:
          properties:
            potential: &potential {enum: [cosh(z), abs(z), sqrt(abs(z)), ln(1 + z^2), z^4]}
            leapfrog_steps: count
            limit: count
            starts: positives
      radial:
        properties:
          potentials:
            type: array
            uniqueItems: true
            description: a list of different potentials
            items: *potential
          sigma: positive
          leapfrog_steps: count
          limit: count
          starts: positives
  gain:
    properties: {budgets: counts, replicas: several}
  schedules:
    properties:
      dim: count
      nu: *nu
      trajectories: counts
      radial_steps: counts
      evaluations: *budget
      replicas: several
  jobs: points
  analysis:
    properties:
      largest_distance: share
      tails: {type: array, minItems: 1, description: a list of one or more numbers, items: share}
