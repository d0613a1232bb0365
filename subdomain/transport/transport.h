/* The built-in subdomain code, as the callbacks that libseam serves. */
#ifndef SEAM_TRANSPORT_TRANSPORT_H
#define SEAM_TRANSPORT_TRANSPORT_H

#include <stdio.h>

#include "seam.h"

typedef struct transport transport;

/* The callbacks' `self` is a transport. */
extern const seam_code TRANSPORT_CODE;

/* `log` gets a line for each choice of solver. */
seam_status transport_create(FILE *log, transport **created, seam_error *error);
void transport_destroy(transport **self);

#endif
