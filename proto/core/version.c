/* The library's version, for a program that loads it at run time. */
#include "seam.h"

const char *seam_version(void)
{
    return SEAM_VERSION;
}
