"""Couple your own transport code to Seam.

Subclass `Subdomain`, describe your boundary, solve one time window, and end the program with
`sys.exit(seam.serve(YourCode()))`. Fluxes and flows are positive outward.
"""
from .errors import BadInput, Diverged, Error, Lost
from .fields import Boundary, Field, Materials, refuse
from .mesh import TensorMesh
from .session import serve
from .subdomain import GAUSS_POINT, Array, Case, Coupling, Description, Plan, Subdomain, Window
from .version import __version__

__all__ = ["Array", "BadInput", "Boundary", "Case", "Coupling", "Description", "Diverged", "Error",
           "Field", "GAUSS_POINT", "Lost", "Materials", "Plan", "Subdomain", "TensorMesh",
           "Window", "__version__", "refuse", "serve"]
