# Clean water flushes a square of solute. The right half is subdomain/examples/explicit.f90.
# Run `make examples` first.
version: 1
title: The Fortran code beside the built-in one

time: {end: 0.1}
materials:
  sand: {porosity: 0.4, diffusion: 0.2, velocity: [0.5, -0.2]}
initial: 1
boundary:
  - {side: all, value: 0}

subdomains:
  left:
    x: {from: 0, to: 0.5, cells: 15}
    y: {from: 0, to: 1, cells: 30}
  right:
    command: seam-example-fortran
    x: {from: 0.5, to: 1, cells: 20}
    y: {from: 0, to: 1, cells: 35}

output:
  every: 0.02
  probes:
    right: [0.6375, 0.5]
