/* How diffusion crosses a patch whose faces do not match. There are two ways.
 *
 * *Two-point*: each overlap carries a flux in proportion to the difference between its two cells.
 * That keeps the bounds of the data. But solute can then pass from cell to cell along the interface
 * by crossing it twice, and where cells are flat that would outrun the true diffusion.
 *
 * *Mortar*: each face of one side, the slave, takes a weighted mean of the concentrations on the
 * master's faces, and hands its flux to them with the same weights. That spreads nothing, but may
 * undershoot beside a sharp edge, the less the better the master conducts against the slave.
 *
 * Both conserve mass and keep constants, and on matching faces they are the same. */
#ifndef SEAM_INTERFACE_MORTAR_H
#define SEAM_INTERFACE_MORTAR_H

#include "interface/layout.h"

/* Sets each patch's `two_point` and `master`, and each overlap's `weight`, from the meshes, the
 * coefficients and the schemes alone. A patch has a master even if it is two-point, for Schur. */
void mortar_choose(layout *self);

/* The flux per unit area for a unit difference between a face and the centre of its cell. */
static inline double face_conductance(const coupled_face *face)
{
    return 2 * face->diffusion / face->width;
}

#endif
