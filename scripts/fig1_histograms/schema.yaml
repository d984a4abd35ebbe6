properties:
  steps: steps
  panels:
    type: array
    minItems: 1
    description: a list of one or more panels
    items:
      required: [potential, dim, substitution, sigma]
      properties:
        potential: radial
        dim: count
        substitution: substitution
        start: positive
        sigma: positive
  analysis:
    properties:
      bins: several
      log10_tails: numbers
