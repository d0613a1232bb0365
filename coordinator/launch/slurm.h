/* Where a Slurm allocation has its tasks, from the environment that sbatch and salloc set. */
#ifndef SEAM_LAUNCH_SLURM_H
#define SEAM_LAUNCH_SLURM_H

#include <stddef.h>

/* 0 when it does not say. */
size_t slurm_tasks(void);
/* The node that holds a task, counted from 0 in the allocation. Past the last, they start again. */
size_t slurm_node_of(size_t task);

#endif
