properties:
  hubbard:
    properties:
      interaction: positive
      beta: positive
      kappa: positive
      leapfrog_steps: count
      graphs:
        type: array
        minItems: 1
        description: a list of one or more graphs
        items:
          properties:
            name:
              type: string
              pattern: ^[A-Za-z][A-Za-z0-9_]*$
              description: a name of letters, digits and _
            bonds:
              type: array
              minItems: 1
              description: a list of one or more bonds
              items:
                type: array
                minItems: 2
                maxItems: 2
                description: "two sites, as in [0, 1]"
                items: {type: integer, minimum: 0, description: "a whole number, 0 or more"}
            runs: &runs
              type: array
              minItems: 1
              description: a list of one or more runs
              items:
                properties:
                  samplers:
                    type: array
                    minItems: 1
                    description: a list of one or more samplers
                    items: {enum: [whole, all_sums, each_sum, additive, shift, sample]}
                  sizes: counts
                  draws: steps
  cos2:
    properties: {leapfrog_steps: count, runs: *runs}
  sigma:
    properties: {joint: positive, single: positive, additive: positive}
  correlator_slices: several
  scan:
    properties: {sizes: counts, sigmas: positives, draws: steps}
  jobs: points
  analysis:
    properties: {window_factor: window}
