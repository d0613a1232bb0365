# A square of solute drains through its four sides. The right half is subdomain/examples/minimal.c.
# Run `make examples` first.
version: 1
title: The minimal C code beside the built-in one

time: {end: 0.1}
materials:
  sand: {porosity: 0.4, diffusion: 0.2}
initial: 1
boundary:
  - {side: all, value: 0}

subdomains:
  left:
    x: {from: 0, to: 0.5, cells: 15}
    y: {from: 0, to: 1, cells: 30}
  right:
    command: seam-example-c
    x: {from: 0.5, to: 1, cells: 10}
    y: {from: 0, to: 1, cells: 21}

output:
  every: 0.02
  probes:
    right: [0.625, 0.5]
