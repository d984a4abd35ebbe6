properties:
  start: number
  sigma: positive
  replicas: count
  panels:
    type: array
    minItems: 1
    uniqueItems: true
    description: a list of one or more different panels
    items:
      properties:
        potential: {type: string, format: formula_in_z, description: a formula in z}
        steps: steps
  analysis:
    properties: {series_points: several}
