/* Reads the tasks of each node from Slurm's environment. */
#include "launch/slurm.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Reads a list such as "2(x3),1" until it has passed `task`. Returns the tasks read. */
static size_t find_task(size_t task, size_t *node)
{
    char *text = getenv("SLURM_TASKS_PER_NODE");
    size_t tasks = 0;
    for (*node = 0; text; text = strchr(text, ',')) {
        const size_t each = strtoul(text + (*text == ','), &text, 10);
        const size_t nodes = strncmp(text, "(x", 2) == 0 ? strtoul(text + 2, &text, 10) : 1;
        if (each > 0 && (task - tasks) / each < nodes) {
            *node += (task - tasks) / each;
            break;
        }
        tasks += each * nodes;
        *node += nodes;
    }
    return tasks;
}

size_t slurm_tasks(void)
{
    size_t node;
    return find_task(SIZE_MAX, &node);
}

size_t slurm_node_of(size_t task)
{
    size_t node = 0;
    const size_t tasks = slurm_tasks();
    if (tasks > 0) {
        find_task(task % tasks, &node);
    }
    return node;
}
