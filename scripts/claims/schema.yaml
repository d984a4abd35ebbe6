properties:
  drift:
    properties: {points: positives, trials: steps}
  passage:
    properties: {starts: range, goal: positive, chains: several}
  powers:
    properties: {exponents: positives, dim: count, sigmas: grid, steps: steps}
  optimum:
    properties: {dim: count, steps: steps}
  corollary:
    properties:
      potentials:
        properties: {exponential: radial, polynomial: radial, logarithmic: radial}
      dim: count
      sigma: positive
      trials: count
      steps: steps
  triple:
    properties: {steps: steps, sigma: positive, far_log_radius: positive}
  additive:
    properties: {potential: radial, start: positive, sigma: positive, steps: steps}
  analysis:
    properties:
      log10_tails: numbers
      gap_half_widths:
        type: array
        minItems: 2
        format: increasing
        description: a rising list of two or more numbers above 0
        items: positive
