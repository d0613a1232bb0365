/* A case, read and checked, with `split` and `--single` applied and every data file loaded. */
#ifndef SEAM_CASE_CASE_H
#define SEAM_CASE_CASE_H

#include <stdarg.h>

#include "seam.h"

typedef enum { METHOD_SCHWARZ, METHOD_SCHUR } coupling_method;
typedef enum { SOLVER_AUTO, SOLVER_GMRES, SOLVER_JACOBI, SOLVER_ANDERSON } coupling_solver;

typedef struct {
    coupling_method method;
    coupling_solver solver; /* SOLVER_AUTO when the case names none */
    bool neumann_neumann;
    double robin[2];       /* for the earlier and the later subdomain of each pair; 0 for auto */
    double tolerance;      /* default 1e-6 */
    size_t max_iterations; /* default 200 */
    bool reuse;
} case_coupling;

typedef enum { LAUNCH_LOCAL, LAUNCH_SSH, LAUNCH_SLURM, LAUNCH_MANUAL, LAUNCH_PREFIX } launch_kind;

typedef struct {
    launch_kind kind;
    const char *host;           /* for ssh */
    const char *const *options; /* NULL-terminated: more arguments for ssh or srun, or the prefix */
} case_launch;

typedef struct {
    const char *name;
    const char *key;            /* its dotted path in the case file */
    size_t cells[3];            /* 0 on every axis when it brings its own mesh */
    const double *edges[3];     /* [axis][cells + 1] */
    size_t steps;               /* over the whole run, from `steps` or `dt`; 0 for auto */
    size_t min_steps;           /* for auto: `--single` takes no fewer than any subdomain names */
    const char *const *command; /* NULL-terminated; NULL for the built-in solver */
    case_launch launch;
    bool masked;            /* `--single` on a union that is no box */
    const seam_tree *entry; /* its other keys, with the case's defaults filled in */
} case_subdomain;

typedef struct {
    const char *name;
    double at[3];
} case_probe;

typedef struct case_grid case_grid;

typedef struct {
    const char *name; /* NULL in a case without `species` */
    size_t index, count;
    bool has_parents;
    bool follows_isotopes;  /* it shares its solubility, or comes from a species that does */
    const seam_tree *setup; /* as in the `setup` message */
} case_species;

/* A case with `species` is a list of cases, one for each as if it were the only solute. */
typedef struct case_file {
    case_species species;
    struct case_file *next; /* parents come before their daughters */

    const char *path;
    const char *folder;  /* absolute; files and commands are found from here */
    const char *title;   /* never NULL */
    const char *unit;    /* never NULL */
    const char *warning; /* whole lines that the user should see, or NULL */
    size_t warnings;
    size_t dimension;
    double end;
    size_t windows;  /* 0 for auto */
    double accuracy; /* in time, of automatic steps; 0 leaves their error uncontrolled */
    bool single;
    bool has_flow;   /* for seam-flow to solve */
    case_grid *grid; /* with flow.modflow6, or else NULL */
    size_t periods;  /* over each of which the water, and the entries that hold, stay the same */
    const double *period_start; /* [period + 1] */
    case_coupling coupling;
    const char *listen;    /* or NULL */
    double timeout;        /* seconds; default 30 */
    double manual_timeout; /* for a person to start a subdomain: the same, but by default 600 */
    size_t restarts;       /* of lost subdomains, over the whole run; default 3 */

    size_t subdomains;
    case_subdomain *subdomain;
    size_t probes;
    case_probe *probe;
    size_t outputs;
    const double *output; /* ascending times, the first 0 and the last `end` */

    const seam_tree *region;  /* as in the `setup` message */
    const seam_tree *written; /* the case in normal form, before its data files are read */
    const seam_tree *tree;    /* the whole case in normal form, data files included */
    seam_pool pool;
} case_file;

typedef struct {
    const char *path;
    size_t overrides;
    const char *const *override; /* KEY=VALUE */
    bool single;
    /* The folder of a run to go on with, or NULL. That run settles the windows, so their count need
     * not fit the steps, and each `split: auto`. */
    const char *resume;
} case_request;

/* Errors come already located, as by case_locate. */
seam_status case_read(const case_request *request, case_file **created, seam_error *error);
void case_destroy(case_file **self);

/* The tree of a subdomain's `setup` message, less its flows; and of the `flow` message. Both
 * follow `end` and each subdomain's `steps` in the struct, so a caller may change those. The `flow`
 * message lists the subdomains that have axes, in order. */
seam_tree *case_setup(const case_file *self, size_t subdomain, seam_pool *pool);
seam_tree *case_flow_setup(const case_file *self, seam_pool *pool);

/* The period that a window from `time` lies in. */
size_t case_period(const case_file *self, double time);
double case_period_middle(const case_file *self, size_t period);
/* Gives either of those trees the well rates of a period, and leaves idle the entries that do not
 * hold in it. */
void case_bring_to_period(const case_file *self, size_t period, seam_tree *setup, seam_pool *pool);

/* Turns an error's key into "FILE:LINE: KEY: " before its text, and clears the key. A key that is
 * not in the file gets the line of its nearest ancestor, and an error with no key is left alone.
 * `from` is the subdomain that a key starting with "subdomain" means, or NULL. */
void case_locate(const case_file *self, const case_subdomain *from, seam_error *error);

/* Rejects the value at a dotted `key`, already located. Has SEAM_BAD_INPUT as its value. */
#define CASE_REJECT(self, error, key, ...)                                                         \
    (seam_error_set(error, NULL, __VA_ARGS__), case_blame(self, key, error), SEAM_BAD_INPUT)
void case_blame(const case_file *self, const char *key, seam_error *error);

/* A located remark on the value at `node`. */
seam_error case_note(const case_file *self, const seam_tree *node, const char *format,
                     va_list arguments) SEAM_PRINTF(3, 0);

/* The case as it is run, overrides included, as YAML that reads back from any folder. */
const char *case_as_run(const case_file *self, seam_pool *pool);

#endif
