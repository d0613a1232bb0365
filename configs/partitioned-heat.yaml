# The heat problem on which coupling libraries are compared. Its solution is the boundary's value.
version: 1
title: Partitioned heat equation

time: {end: 1, windows: 32}
materials:
  unit: {porosity: 1, diffusion: 1}
initial: 1 + x^2 + 3*y^2
source: (cos(t) - sin(t))*x^2 + 1.2 - 2*(sin(t) + cos(t)) - 6
boundary:
  - {side: all, value: 1 + (sin(t) + cos(t))*x^2 + 3*y^2 + 1.2*t}

subdomains:
  left:
    x: {from: 0, to: 1, cells: 15}
    y: {from: 0, to: 1, cells: 15}
    steps: 160
  right:
    x: {from: 1, to: 2, cells: 15}
    y: {from: 0, to: 1, cells: 15}
    steps: 160

coupling: {tolerance: 1e-12}

output:
  every: 0.25
  probes:
    left: [0.5, 0.5]
    right: [1.5, 0.5]
