"""What the tests of other subdomain codes share."""
import sys

import numpy as np

from harness import BUILD, ROOT

FAULTY = BUILD / "tests" / "codes" / "faulty"
FEATURES = BUILD / "tests" / "codes" / "features"


def python_code(name, *arguments):
    """The command for a program in codes/."""
    return ["env", f"PYTHONPATH={ROOT}/proto/python:{ROOT}/subdomain/examples", sys.executable,
            "-B", f"{ROOT}/tests/process/codes/{name}.py", *arguments]


def drained_square(x, y, z=0, time=0.1, velocity=(0, 0), porosity=0.4, diffusion=0.2):
    """The unit square that starts at 1 and has 0 on its sides."""
    wave = np.pi * np.arange(1, 200)[:, None]
    values = 1
    for along, speed in zip((x, y), velocity):
        drift = speed / (2 * diffusion)
        squared = wave**2 + drift**2
        weight = 2 * wave * (1 - np.cos(wave) * np.exp(-drift)) / squared
        terms = weight * np.sin(wave * along) * np.exp(-squared * diffusion * time / porosity)
        values = values * np.exp(drift * along) * terms.sum(axis=0)
    return values
