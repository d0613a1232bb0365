/* Reads the limits on memory. */
#include "support/memory.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static double read_limit(const char *mount, const char *hierarchy, const char *group,
                         const char *name)
{
    char text[2 * PATH_MAX];
    snprintf(text, sizeof text, "%s%s%s/%s", mount, hierarchy, group, name);
    FILE *file = fopen(text, "re");
    if (!file) {
        return INFINITY;
    }
    const double bytes = fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;
    fclose(file);
    return bytes > 0 ? bytes : INFINITY; /* "max" is no limit */
}

double memory_of_groups(const char *list, const char *mount)
{
    double least = INFINITY;
    FILE *file = fopen(list, "re");
    char line[PATH_MAX];
    while (file && fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        const char *second = strstr(line, "::/");
        char *group = second || strstr(line, "memory") ? strstr(line, ":/") : NULL;
        for (char *end = group ? group + strlen(group) : NULL; end; end = strrchr(group, '/')) {
            *end = '\0';
            least = fmin(least,
                         second ? read_limit(mount, "", group + 1, "memory.max")
                                : read_limit(mount, "/memory", group + 1, "memory.limit_in_bytes"));
        }
    }
    if (file) {
        fclose(file);
    }
    return least;
}

static memory_limit lower(memory_limit limit, double bytes, const char *source)
{
    return bytes > 0 && bytes < limit.bytes ? (memory_limit){bytes, source} : limit;
}

memory_limit memory_of_machine(void)
{
    const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return lower(lower((memory_limit){INFINITY, ""}, installed, "this machine has"),
                 memory_of_groups("/proc/self/cgroup", "/sys/fs/cgroup"),
                 "this container or job may use");
}

memory_limit memory_of_process(void)
{
    memory_limit limit = memory_of_machine();
    struct rlimit own;
    if (getrlimit(RLIMIT_AS, &own) == 0) {
        limit = lower(limit, (double)own.rlim_cur, "ulimit -v allows");
    }
    if (getrlimit(RLIMIT_DATA, &own) == 0) {
        limit = lower(limit, (double)own.rlim_cur, "ulimit -d allows");
    }
    return limit;
}
