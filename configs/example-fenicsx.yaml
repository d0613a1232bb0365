# two-domain.yaml, with subdomain/examples/fenicsx.py as its right half, on triangles.
# It keeps the steps of that published test, so that its reference values apply.
# Install python3-dolfinx and run `make examples` first.
version: 1
title: FEniCSx beside the built-in code

time: {end: 1, windows: 1}

materials:
  fast: {porosity: 1, diffusion: 0.02, velocity: [0.5, 1]}
  slow: {porosity: 1, diffusion: 0.002, velocity: [0.5, 0.1]}
zones:
  - {material: fast}
  - {material: slow, x: [0.5, 1]}

initial: x*y*(1-x)*(1-y)*exp(-100*((x-0.2)^2+(y-0.2)^2))
source: exp(-100*((x-0.2)^2+(y-0.2)^2))
boundary:
  - {side: all, value: 0}

subdomains:
  left:
    x: {from: 0, to: 0.5, cells: 50}
    y: {from: 0, to: 1, cells: 100}
    steps: 100
    substeps: 1  # as published: Courant number 1.5, held stable by the diffusion
  right:
    command: seam-example-fenicsx
    x: {from: 0.5, to: 1, cells: 50}
    y: {from: 0, to: 1, cells: 100}
    steps: 75
    substeps: 1

coupling: {method: schwarz, solver: gmres, tolerance: 1e-6}

output:
  every: 0.2
  probes:
    a: [0.305, 0.405]
    b: [0.555, 0.605]
