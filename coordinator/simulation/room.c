/* Compares what a case needs with the memory and the disk that there are. */
#include "simulation/room.h"

#include <dirent.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#include "support/memory.h"
#include "wire/shape.h"

/* Bytes a cell, a little under the least that was measured on plain 2D boxes. */
static const double TRANSPORT_BYTES = 250, FLOW_BYTES = 300;
/* In a field file, numbers that do not repeat take their 8 bytes in base64. */
static const double FILED_NUMBER = 8 * 4.0 / 3;

size_text room_text(double bytes)
{
    size_text out;
    const int power = bytes >= 1e12 ? 2 : bytes >= 1e9;
    snprintf(out.text, sizeof out.text, "%.3g %cB", bytes / (1e6 * pow(1000, power)), "MGT"[power]);
    return out;
}

static double cells_of(const case_subdomain *part)
{
    return (double)part->cells[0] * (double)part->cells[1] * fmax(1, (double)part->cells[2]);
}

static double solutes(const case_file *config)
{
    return fmax((double)config->species.count, 1);
}

static bool is_local(const case_subdomain *part)
{
    return part->launch.kind == LAUNCH_LOCAL;
}

static seam_status check_fit(const case_file *config, const char *key, const char *need,
                             double bytes, memory_limit limit, const char *remedy,
                             seam_error *error)
{
    if (bytes > limit.bytes) {
        return CASE_REJECT(config, error, key, "%s %s of memory, which is over the %s that %s; %s",
                           need, room_text(bytes).text, room_text(limit.bytes).text, limit.source,
                           remedy);
    }
    return SEAM_OK;
}

#define SPLIT_IT "use fewer cells, or `split` it and `launch` the parts on several machines"
#define SPREAD_THEM "use fewer cells, or `launch` subdomains on other machines"

seam_status room_check_cells(const case_file *config, seam_error *error)
{
    const memory_limit process = memory_of_process();
    double all = 0;
    double here = 0;
    for (size_t s = 0; s < config->subdomains; s++) {
        all += cells_of(&config->subdomain[s]);
    }
    SEAM_TRY(check_fit(config, "flow", "solving it takes at least",
                       config->has_flow * all * FLOW_BYTES, process, "use fewer cells", error));
    for (size_t s = 0; s < config->subdomains; s++) {
        const case_subdomain *part = &config->subdomain[s];
        const double bytes = is_local(part) && !part->command
                                 ? solutes(config) * cells_of(part) * TRANSPORT_BYTES
                                 : 0;
        SEAM_TRY(check_fit(config, part->key, "takes at least", bytes, process, SPLIT_IT, error));
        here += bytes;
    }
    return check_fit(config, "subdomains", "together they take at least", here, memory_of_machine(),
                     SPREAD_THEM, error);
}

/* The most output times that one of the equal windows holds. */
static double outputs_in_a_window(const case_file *config, size_t windows)
{
    size_t most = 1;
    for (size_t first = 0, k = 0; windows > 0 && k < config->outputs; k++) {
        const double scale = (double)windows / config->end * (1 - 1e-12);
        first = floor(config->output[k] * scale) > floor(config->output[first] * scale) ? k : first;
        most = k + 1 - first > most ? k + 1 - first : most;
    }
    return (double)most;
}

seam_status room_check_plans(const case_file *config, const simulation_info *info,
                             seam_error *error)
{
    const memory_limit process = memory_of_process();
    const double outputs = outputs_in_a_window(config, info->windows);
    double coordinator = simulation_memory(info, SIZE_MAX);
    double here = 0;
    for (size_t s = 0; s < config->subdomains; s++) {
        const case_subdomain *part = &config->subdomain[s];
        const subdomain_info *own = &info->subdomain[s];
        const double fields = outputs * (double)own->description.subdomain.cells * sizeof(double);
        if (fields > SEAM_MAX_BYTES) {
            return CASE_REJECT(config, error, "output",
                               "the fields of \"%s\" in one window would be %s, and the limit is "
                               "%s; use more windows or fewer output times",
                               part->name, room_text(fields).text, room_text(SEAM_MAX_BYTES).text);
        }
        const double bytes =
            is_local(part) ? simulation_memory(info, s) + solutes(config) * fields : 0;
        SEAM_TRY(check_fit(config, part->key, "takes about", bytes, process, SPLIT_IT, error));
        here += bytes;
        coordinator += solutes(config) * fields;
    }
    SEAM_TRY(check_fit(config, "time.windows", "the coordinator takes about", coordinator, process,
                       "use more windows", error));
    return check_fit(config, "subdomains", "together they take about", here + coordinator,
                     memory_of_machine(), SPREAD_THEM, error);
}

/* The field files of an earlier run, which this one replaces or goes on from. */
static double bytes_to_reuse(const char *folder, double *files)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/fields", folder);
    DIR *listing = opendir(path);
    double bytes = 0;
    struct stat status;
    for (const struct dirent *entry; listing && (entry = readdir(listing)); ++*files) {
        if (fstatat(dirfd(listing), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0) {
            bytes += 512 * (double)status.st_blocks;
        }
    }
    if (listing) {
        closedir(listing);
    }
    return bytes;
}

seam_status room_check_disk(const case_file *config, const char *folder, seam_error *error)
{
    char nearest[PATH_MAX];
    snprintf(nearest, sizeof nearest, "%s", folder);
    struct statvfs disk = {0};
    for (char *path = nearest; statvfs(path, &disk) != 0 && strlen(path) > 1;) {
        path = dirname(path);
    }
    /* The concentration; and the head and the velocity of a computed flow. */
    const double numbers =
        solutes(config) * (1 + (config->has_flow ? 1 + (double)config->dimension : 0));
    double bytes = 0;
    for (size_t s = 0; s < config->subdomains; s++) {
        bytes += (double)config->outputs * cells_of(&config->subdomain[s]) * numbers * FILED_NUMBER;
    }
    const double files = solutes(config) * (double)config->outputs * (double)config->subdomains;
    double free_files = disk.f_files > 0 ? (double)disk.f_favail : INFINITY;
    double free_bytes = (double)disk.f_bavail * (double)disk.f_frsize;
    if (disk.f_blocks == 0 || (bytes <= free_bytes && files <= free_files)) {
        return SEAM_OK;
    }
    free_bytes += bytes_to_reuse(folder, &free_files);
    if (bytes > free_bytes || files > free_files) {
        return CASE_REJECT(
            config, error, "output",
            "the fields at %zu times take about %s in %.0f files, and the disk of %s "
            "has room for %s%s; use fewer output times, or another folder with -o",
            config->outputs, room_text(bytes).text, files, folder, room_text(free_bytes).text,
            files > free_files ? " in fewer files" : "");
    }
    return SEAM_OK;
}
