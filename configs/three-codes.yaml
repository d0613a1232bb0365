# C, Python and Fortran in one run, each with its own mesh and step. Run `make examples` first.
# A square of solute drains through its four sides, so the answer is a product of two sine series.
# It shows given steps. Leave them out, and Seam chooses them for all three.
version: 1
title: Three languages, three meshes, three time steps

time: {end: 0.1, windows: 4}
materials:
  sand: {porosity: 0.4, diffusion: 0.2}
initial: 1
boundary:
  - {side: all, value: 0}

subdomains:
  c:
    command: seam-example-c
    x: {from: 0, to: 0.4, cells: 4}
    y: {from: 0, to: 1, cells: 9}
    steps: 12
  python:
    command: seam-example-python
    x: {from: 0.4, to: 1, cells: 7}
    y: {from: 0, to: 0.45, cells: 6}
    steps: 28
  fortran:
    command: seam-example-fortran
    x: {from: 0.4, to: 1, cells: 5}
    y: {from: 0.45, to: 1, cells: 7}
    steps: 20

output:
  every: 0.025
  probes:
    c: [0.25, 0.5]
    python: [0.6, 0.3]
    fortran: [0.6, 0.7]
