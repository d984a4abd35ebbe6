# JSON Schema of config.yaml; that of an experiment's section is its scripts/NAME/schema.yaml.
# In every mapping, all keys are required unless `required` is given, and no others are allowed.
# A bare word stands for the kind of that name below. An error message quotes the `description`.
properties:
  seed: {type: integer, minimum: 0, description: "a whole number, 0 or more"}
  studies:
    type: array
    description: a list of studies
    items:
      required: [name, potential, dim]
      properties:
        name:
          type: string
          pattern: ^[A-Za-z0-9][A-Za-z0-9_-]*$
          description: "a name of letters, digits, - and _"
        potential: {type: string, description: a formula in r}
        dim: count
        steps: steps
        geometry: {enum: [euclidean, hyperbolic]}
        set:
          type: object
          additionalProperties: number
          description: "a mapping of names to numbers, as in {nu: 3}"

$defs:
  number: {type: number, description: a number}
  positive: &positive {type: number, exclusiveMinimum: 0, description: a number above 0}
  share: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, description: a number between 0 and 1}
  count: {type: integer, minimum: 1, description: a whole number of at least 1}
  several: &several {type: integer, minimum: 2, description: a whole number of at least 2}
  steps: {type: integer, minimum: 100, description: a whole number of at least 100}
  points: {type: integer, minimum: 1, maximum: 10000, description: a whole number from 1 to 10000}
  # Scans store as many lags as a factor of 3 needs.
  window: {type: number, exclusiveMinimum: 0, maximum: 3, description: "a number above 0, up to 3"}
  radial: {type: string, format: formula_in_r, description: a formula in r}
  substitution: {enum: [identity, exp, exp_exp, exp_z_minus_exp, exp_sinh, exp_sinh_sinh]}
  numbers: {type: array, description: a list of numbers, items: number}
  positives:
    <<: &different {type: array, minItems: 1, uniqueItems: true}
    description: a list of one or more different numbers above 0
    items: positive
  counts:
    <<: *different
    description: a list of one or more different whole numbers of at least 1
    items: count
  range:
    type: array
    minItems: 2
    maxItems: 2
    format: increasing
    description: "two numbers above 0, as in [low, high]"
    items: positive
  # Logarithmic, with both ends included; or the points themselves.
  grid: {properties: {first: positive, last: positive, points: several}, or_list: positives}
  # The same, but an end that is left out follows the potential.
  open_grid:
    if: {type: array}
    then: {<<: *different, description: a list of one or more different numbers above 0, items: *positive}
    else:
      type: object
      description: "a list, or a mapping with the keys first, last, points"
      properties: {first: *positive, last: *positive, points: *several}
      required: [points]
      additionalProperties: false
