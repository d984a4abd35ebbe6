properties:
  cauchy:
    properties: {dim: count}
  logistic:
    properties:
      effects: {type: array, minItems: 1, description: a list of one or more numbers, items: number}
      trials: count
      prior_scale: positive
      data_seed: {type: integer, minimum: 0, description: "a whole number, 0 or more"}
  replicas: count
  evaluations: {type: integer, minimum: 1000, description: a whole number of at least 1000}
  warmup: count
  trajectory: positive
  jobs: points
  analysis:
    properties:
      tails: {type: array, minItems: 1, description: a list of one or more numbers, items: share}
