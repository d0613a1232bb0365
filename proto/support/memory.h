/* The memory that this process and its neighbours may take. The figures are limits, and not what
 * happens to be free, so a choice that rests on them can be repeated. */
#ifndef SEAM_SUPPORT_MEMORY_H
#define SEAM_SUPPORT_MEMORY_H

typedef struct {
    double bytes;       /* infinity when nothing sets a limit */
    const char *source; /* to follow "the 4 GB that", as in "this machine has" */
} memory_limit;

/* For all the processes here together: the machine's memory, or their control group's. */
memory_limit memory_of_machine(void);
/* For one process: that, or its ulimit. */
memory_limit memory_of_process(void);

/* The least limit of the groups that a file like /proc/self/cgroup lists, and of those above them,
 * in a hierarchy of either version that is mounted at `mount`. */
double memory_of_groups(const char *list, const char *mount);

#endif
