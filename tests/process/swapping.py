"""What the tests of other subdomain codes share."""
import re
import subprocess
import sys

import numpy as np

from harness import BUILD, ROOT

FAULTY = BUILD / "tests" / "codes" / "faulty"
FEATURES = BUILD / "tests" / "codes" / "features"
FIRST_RELEASE = BUILD / "tests" / "codes" / "first-release"


def python_code(name, *arguments):
    """The command for a program in codes/."""
    return ["env", f"PYTHONPATH={ROOT}/proto/python:{ROOT}/subdomain/examples", sys.executable,
            "-B", f"{ROOT}/tests/process/codes/{name}.py", *arguments]


def header_structs(include, folder):
    """{struct: {member: (offset, size)}} of the seam.h in `include`, as the compiler has them."""
    header = re.sub(r"/\*.*?\*/", "", (include / "seam.h").read_text(), flags=re.S)
    members = [(struct, member)
               for body, struct in re.findall(r"typedef struct \{(.*?)\} (\w+);", header, re.S)
               for member in re.findall(r"(\w+)(?:\[\d+\]|\)\([^)]*\))?;", body)]
    (folder / "structs.c").write_text("\n".join([
        "#include <seam.h>", "#include <stdio.h>", "int main(void) {",
        *(f'printf("%zu %zu\\n", offsetof({struct}, {member}), sizeof(({struct} *)0)->{member});'
          for struct, member in members), "}"]))
    subprocess.run(["cc", f"-I{include}", "structs.c", "-o", "structs"], cwd=folder, check=True)
    lines = subprocess.check_output(folder / "structs").splitlines()
    structs = {}
    for (struct, member), line in zip(members, lines, strict=True):
        structs.setdefault(struct, {})[member] = tuple(map(int, line.split()))
    return structs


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
