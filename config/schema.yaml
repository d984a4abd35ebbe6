# JSON Schema of config.yaml. In every mapping, all keys are required unless `required` is given,
# and no others are allowed. An error message quotes the `description` of the key at fault.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
properties:
  seed: {type: integer, minimum: 0, description: "a whole number, 0 or more"}
  fig1:
    type: object
    properties:
      steps: &steps {type: integer, minimum: 100, description: a whole number of at least 100}
      panels:
        type: array
        minItems: 1
        description: a list of one or more panels
        items:
          type: object
          properties:
            potential: &radial {type: string, format: formula_in_r, description: a formula in r}
            dim: &count {type: integer, minimum: 1, description: a whole number of at least 1}
            substitution: &substitution
              enum: [identity, exp, exp_exp, exp_z_minus_exp, exp_sinh, exp_sinh_sinh]
            start: &positive {type: number, exclusiveMinimum: 0, description: a number above 0}
            sigma: *positive
      analysis:
        type: object
        properties:
          bins: &several {type: integer, minimum: 2, description: a whole number of at least 2}
          log10_tails: &numbers
            type: array
            description: a list of numbers
            items: &number {type: number, description: a number}
  fig2:
    type: object
    properties:
      potential: *radial
      dim: *count
      start: *positive
      sigma: *positive
      steps: *steps
      replicas: *count
      substitution: *substitution
      analysis:
        type: object
        properties: {bins: *several, log10_tails: *numbers, series_points: *several}
  fig3:
    type: object
    properties:
      start: *number
      sigma: *positive
      replicas: *count
      panels:
        type: array
        minItems: 1
        uniqueItems: true
        description: a list of one or more different panels
        items:
          type: object
          properties:
            potential: {type: string, format: formula_in_z, description: a formula in z}
            steps: *steps
      analysis:
        type: object
        properties: {series_points: *several}
  fig4:
    type: object
    properties:
      potential: *radial
      dim: *count
      substitution: *substitution
      start: *positive
      sigma0: *positive
      steps: *steps
      series_factors: &positives
        type: array
        minItems: 1
        uniqueItems: true
        description: a list of one or more different numbers above 0
        items: *positive
      correlation_factors: *positives
      analysis:
        type: object
        properties:
          series_steps: *count
          max_lag: *count
          # Scans store as many lags as a factor of 3 needs.
          window_factor: &window
            {type: number, exclusiveMinimum: 0, maximum: 3, description: "a number above 0, up to 3"}
  fig5:
    type: object
    properties:
      potential: *radial
      dims:
        type: object
        properties:
          first: *count
          last: *count
          points: &points
            {type: integer, minimum: 1, maximum: 10000, description: a whole number from 1 to 10000}
      sigmas: &grid
        type: object
        properties: {first: *positive, last: *positive, points: *several}
      steps: *steps
      replicas: *count
      max_lag: *count
      jobs: *points
      analysis:
        type: object
        properties:
          window_factor: *window
          shown_dims: &counts
            type: array
            minItems: 1
            uniqueItems: true
            description: a list of one or more different whole numbers of at least 1
            items: *count
          fit:
            type: object
            properties:
              range: &range
                type: array
                minItems: 2
                maxItems: 2
                format: increasing
                description: "two numbers above 0, as in [low, high]"
                items: *positive
              weights: &weights {enum: [relative, errors, equal]}
          other_ranges: {type: array, description: a list of ranges, items: *range}
          other_weights: {type: array, description: a list of weights, items: *weights}
  proposals:
    type: object
    properties:
      potential: *radial
      dim: *count
      sigmas: *grid
      steps: *steps
      max_lag: *count
      lattice:
        type: object
        properties: {sigma: *positive, steps: *steps}
      analysis:
        type: object
        properties: {window_factor: *window}
  heavy_tails:
    type: object
    properties:
      dims: *counts
      nus:
        type: array
        minItems: 1
        uniqueItems: true
        description: a list of one or more different numbers of at least 0.1
        items: {type: number, minimum: 0.1, description: a number of at least 0.1}
      replicas: *count
      evaluations: {type: integer, minimum: 3000, description: a whole number of at least 3000}
      warmup: *count
      trajectory: *positive
      approach:
        type: object
        properties:
          chains: *several
          goal: *positive
          cases:
            type: array
            minItems: 1
            description: a list of one or more cases
            items:
              type: object
              properties:
                potential: {enum: [cosh(z), abs(z), sqrt(abs(z)), ln(1 + z^2)]}
                leapfrog_steps: *count
                limit: *count
                starts: *positives
      jobs: *points
      analysis:
        type: object
        properties:
          largest_distance: &share
            {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, description: a number between 0 and 1}
          tails: {type: array, minItems: 1, description: a list of one or more numbers, items: *share}
  barriers:
    type: object
    properties:
      cos2:
        type: object
        properties:
          leapfrog_steps: *count
          cases:
            type: array
            contains: {required: [dim], properties: {dim: {const: 2}}}
            maxContains: 1
            description: a list of cases, exactly one of them with dim 2
            items:
              type: object
              properties: {dim: *count, sigma: *positive, radial_steps: *count, draws: *steps}
      hubbard:
        type: object
        properties:
          interaction: *positive
          beta: *positive
          kappa: *positive
          leapfrog_steps: *count
          cases:
            type: array
            contains: {required: [slices], properties: {slices: {const: 1}}}
            maxContains: 1
            description: a list of cases, exactly one of them with 1 slice
            items:
              type: object
              properties: {slices: *count, sigma: *positive, radial_steps: *count, draws: *steps}
      scan:
        type: object
        properties: {sigmas: *positives, draws: *steps}
      jobs: *points
      analysis:
        type: object
        properties: {window_factor: *window, shown: *several}
  claims:
    type: object
    properties:
      drift:
        type: object
        properties: {points: *positives, trials: *steps}
      passage:
        type: object
        properties: {starts: *range, goal: *positive, chains: *several}
      powers:
        type: object
        properties: {exponents: *positives, dim: *count, sigmas: *grid, steps: *steps}
      optimum:
        type: object
        properties: {dim: *count, steps: *steps}
      corollary:
        type: object
        properties:
          potentials:
            type: object
            properties: {exponential: *radial, polynomial: *radial, logarithmic: *radial}
          dim: *count
          sigma: *positive
          trials: *count
          steps: *steps
      triple:
        type: object
        properties: {steps: *steps, sigma: *positive, far_log_radius: *positive}
      analysis:
        type: object
        properties:
          log10_tails: *numbers
          gap_half_widths:
            type: array
            minItems: 2
            format: increasing
            description: a rising list of two or more numbers above 0
            items: *positive
  studies:
    type: array
    description: a list of studies
    items:
      type: object
      required: [name, potential, dim]
      properties:
        name:
          type: string
          pattern: ^[A-Za-z0-9][A-Za-z0-9_-]*$
          description: "a name of letters, digits, - and _"
        potential: *radial
        dim: *count
        steps: *steps
