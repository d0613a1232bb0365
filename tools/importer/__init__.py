"""`seam import modflow6`: turns a MODFLOW 6 transport simulation into a case."""
