/* The command line and the environment that start one member, for each kind of launch. Keys go in
 * the environment, on standard input or in a file, and never among the words. */
#ifndef SEAM_LAUNCH_COMMAND_H
#define SEAM_LAUNCH_COMMAND_H

#include "launch/listener.h"
#include "launch/team.h"

typedef struct {
    const team_member *member;
    const team_options *options;
    const listener *listener;
    bool over_tcp;
    size_t turn;         /* among the members that are launched in its way, from 0 */
    const char *scratch; /* its folder, or NULL */
} command_order;

/* The path of a program that lies beside `seam`, or else `name` as it is. */
const char *command_find(const char *name, seam_pool *pool);

/* Each returns NULL only when the pool has failed. */

/* NULL-terminated. Under ssh, the first line of standard input must be the keys, and the end of
 * that input ends the remote program. */
const char *const *command_words(const command_order *order, seam_pool *pool);
const char *const *command_environment(const command_order *order, seam_pool *pool);
/* What the user types for a manual launch. */
const char *command_by_hand(const command_order *order, seam_pool *pool);

#endif
