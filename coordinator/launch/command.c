/* Builds a member's command line and environment. */
#include "launch/command.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/tree.h"
#include "launch/slurm.h"

/* Runs on the far side of ssh, as: sh -c SCRIPT NAME FOLDER PROGRAM HOST PORT ARGUMENT...
 * A program that is not at our path is looked for on that host's PATH, and a scratch folder that is
 * not there is replaced by a new one. With no HOST it connects to the address that ssh came from.
 * sshd signals nobody when a connection ends, so a second process waits for the end of the input,
 * removes that new folder if it is empty, and kills the session, frozen or not. */
static const char remote_script[] =
    "IFS= read -r SEAM_KEYS; export SEAM_KEYS; cd \"$1\" 2>/dev/null; program=$2; host=$3;"
    " port=$4; shift 4; [ -x \"$program\" ] || program=${program##*/}; made=;"
    " [ -n \"$host\" ] || host=${SSH_CONNECTION%% *};"
    " case $host in [0-9a-f:]*:*) host=[$host];; esac;"
    " [ -d \"${SEAM_SCRATCH:-/}\" ] || { made=$(mktemp -d) && SEAM_SCRATCH=$made &&"
    " echo \"The scratch folder on this host is $made\"; };"
    " exec 3<&0; { read -r _ <&3; rmdir \"$made\"; kill -s KILL -- -$$ $$; } >/dev/null 2>&1 &"
    " exec \"$program\" \"$@\" --connect \"tcp://$host:$port\" --name \"$0\" </dev/null 3<&-";

typedef struct {
    const char **word; /* NULL-terminated */
    size_t count, room;
    seam_pool *pool;
} word_list;

static void add(word_list *list, const char *word)
{
    if (list->count + 1 >= list->room) {
        const size_t room = 2 * list->room + 32;
        const char **grown = SEAM_NEW(list->pool, const char *, room);
        if (!grown) {
            return;
        }
        for (size_t i = 0; i < list->count; i++) {
            grown[i] = list->word[i];
        }
        list->word = grown;
        list->room = room;
    }
    if (word) {
        list->word[list->count++] = word;
    }
}

static void add_all(word_list *list, const char *const *words)
{
    while (words && *words) {
        add(list, *words++);
    }
}

/* One line that any shell splits into these words again. */
static const char *quoted(const word_list *list)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
                                "_-+.,/:@=";
    size_t room = 1;
    for (size_t i = 0; i < list->count; i++) {
        room += 4 * strlen(list->word[i]) + 3;
    }
    char *line = SEAM_NEW(list->pool, char, room);
    char *end = line;
    for (size_t i = 0; line && i < list->count; i++) {
        const char *word = list->word[i];
        const char *quote = *word && *word != '=' && !word[strspn(word, plain)] ? "" : "'";
        end = stpcpy(stpcpy(end, i > 0 ? " " : ""), quote);
        for (; *word; word++) {
            /* csh expands ! and fish \ even inside single quotes. */
            const char escaped[] = {'\'', '\\', *word, '\'', '\0'};
            end = strchr("'!\\", *word) ? stpcpy(end, escaped) : mempcpy(end, word, 1);
        }
        end = stpcpy(end, quote);
    }
    return line;
}

/* The path of `name` from this program's folder, or NULL if access() refuses it. */
static const char *beside_us(const char *name, int mode, seam_pool *pool)
{
    char own[PATH_MAX];
    const ssize_t length = readlink("/proc/self/exe", own, sizeof own);
    const char *slash = length > 0 ? memrchr(own, '/', (size_t)length) : NULL;
    const char *path =
        slash ? seam_pool_format(pool, "%.*s/%s", (int)(slash - own), own, name) : NULL;
    return path && access(path, mode) == 0 ? path : NULL;
}

const char *command_find(const char *name, seam_pool *pool)
{
    const char *beside = strchr(name, '/') ? NULL : beside_us(name, X_OK, pool);
    return beside ? beside : name;
}

static void add_program(word_list *list, const command_order *order)
{
    const char *const *command = order->member->command;
    add(list, command_find(command[0], list->pool));
    add_all(list, command + 1);
    add(list, "--connect");
    add(list, order->over_tcp ? order->listener->tcp : order->listener->ipc);
    add(list, "--name");
    add(list, order->member->name);
}

/* With a process for each subdomain, OpenBLAS's own threads would fight over the cores. */
static void add_settings(word_list *list, const command_order *order)
{
    const char *threads = getenv("OPENBLAS_NUM_THREADS");
    add(list, seam_pool_format(list->pool, "OPENBLAS_NUM_THREADS=%s", threads ? threads : "1"));
    add(list, seam_pool_format(list->pool, "SEAM_TIMEOUT=%.15g", order->options->timeout));
    /* The Python package loads it. */
    const char *library = getenv("SEAM_LIBRARY");
    library = library ? library : beside_us("../lib/libseam.so.1", R_OK, list->pool);
    if (library && !order->member->built_in) {
        add(list, seam_pool_format(list->pool, "SEAM_LIBRARY=%s", library));
    }
    if (order->scratch) {
        add(list, seam_pool_format(list->pool, "SEAM_SCRATCH=%s", order->scratch));
    }
}

static const char *remote_line(const command_order *order, seam_pool *pool)
{
    const listener *where = order->listener;
    const char *host = where->tcp + strlen("tcp://");
    const size_t length = where->guessed ? 0 : (size_t)(strrchr(host, ':') - host);
    word_list list = {.pool = pool};
    add_all(&list, (const char *[]){"exec", "env", NULL});
    add_settings(&list, order);
    add_all(&list, (const char *[]){"sh", "-c", remote_script, order->member->name, NULL});
    add(&list, order->options->folder ? order->options->folder : ".");
    add(&list, command_find(order->member->command[0], pool));
    add(&list, seam_pool_text(pool, host, length));
    add(&list, seam_pool_format(pool, "%u", where->port));
    add_all(&list, order->member->command + 1);
    return quoted(&list);
}

static bool has_option(const char *const *options, const char *const *beginnings)
{
    for (; options && *options; options++) {
        for (const char *const *each = beginnings; *each; each++) {
            if (strncmp(*options, *each, strlen(*each)) == 0) {
                return true;
            }
        }
    }
    return false;
}

/* All steps must run at once. A step of its own takes a whole core where the job counted one
 * hardware thread, and then others wait for ever. So the steps share the job's processors and
 * memory on each node, and are dealt out to the nodes as its tasks are. */
static void add_srun(word_list *list, const command_order *order)
{
    static const char *const placing[] = {"-w", "--nodelist", "-F", "--nodefile", "-x", "--exclude",
                                          "-r", "--relative", NULL};
    static const char *const sizing[] = {"--mem=", "--mem-per-", NULL};
    const char *const *options = order->member->launch.options;
    add_all(list, (const char *[]){"srun", "--nodes=1", "--ntasks=1", "--overlap",
                                   "--cpu-bind=none", "--export=ALL", NULL});
    add(list, seam_pool_format(list->pool, "--job-name=%s", order->member->name));
    add(list, has_option(options, sizing) ? NULL : "--mem=0");
    if (slurm_tasks() > 0 && !has_option(options, placing)) {
        add(list, seam_pool_format(list->pool, "--relative=%zu", slurm_node_of(order->turn)));
    }
}

/* ssh takes the first value of an option and srun the last, so the user's always win. */
const char *const *command_words(const command_order *order, seam_pool *pool)
{
    const case_launch *launch = &order->member->launch;
    word_list list = {.pool = pool};
    if (launch->kind == LAUNCH_SSH) {
        add(&list, "ssh");
        add_all(&list, launch->options);
        add_all(&list, (const char *[]){"-T", "-o", "BatchMode=yes", "--", launch->host, NULL});
        add(&list, remote_line(order, pool));
        return pool->failed ? NULL : list.word;
    }
    if (launch->kind == LAUNCH_SLURM) {
        add_srun(&list, order);
    }
    if (launch->kind != LAUNCH_LOCAL) {
        add_all(&list, launch->options);
    }
    add_program(&list, order);
    return pool->failed ? NULL : list.word;
}

static bool is_ours(const char *variable)
{
    static const char *const ours[] = {"OPENBLAS_NUM_THREADS=", "SEAM_TIMEOUT=", "SEAM_KEYS=",
                                       "SEAM_KEY_FILE=",        "SEAM_LIBRARY=", "SEAM_SCRATCH="};
    for (size_t i = 0; i < sizeof ours / sizeof *ours; i++) {
        if (strncmp(variable, ours[i], strlen(ours[i])) == 0) {
            return true;
        }
    }
    return false;
}

const char *const *command_environment(const command_order *order, seam_pool *pool)
{
    word_list list = {.pool = pool};
    for (char **variable = environ; *variable; variable++) {
        add(&list, is_ours(*variable) ? NULL : *variable);
    }
    add_settings(&list, order);
    if (order->over_tcp && order->member->launch.kind != LAUNCH_SSH) {
        add(&list, seam_pool_format(pool, "SEAM_KEYS=%s", order->listener->keys.client));
    }
    return pool->failed ? NULL : list.word;
}

const char *command_by_hand(const command_order *order, seam_pool *pool)
{
    word_list list = {.pool = pool};
    add(&list, "env");
    add(&list, seam_pool_format(pool, "SEAM_KEY_FILE=%s", order->listener->key_file));
    add_settings(&list, order);
    add_program(&list, order);
    const char *line = quoted(&list);
    return pool->failed ? NULL : line;
}
