/* Waits for every member's hello, and works out who is at fault when one does not come. */
#include <stdio.h>

#include "core/clock.h"
#include "core/pool.h"
#include "core/tree.h"
#include "launch/roster.h"
#include "wire/schema.h"

/* A program's last message may still be on its way when its process has ended. */
static const double last_words = 0.05;

/* A connection is known only by the name in its hello. One that opens with anything else is put
 * down to a member when no other is left to be its sender. */
typedef struct {
    size_t strangers;
    seam_error complaint; /* about the latest */
    roster_entry *taken;  /* whose name it took, if any */
} suspicions;

static seam_status read_hello(team *self, const roster_letter *letter, suspicions *doubt,
                              seam_error *error)
{
    const seam_message *message = &letter->message;
    const char *name = message->type == SEAM_HELLO ? message->hello.name : NULL;
    roster_entry *named = roster_find(self, name);
    if (letter->from) {
        seam_error_set(error, NULL,
                       "broke the protocol: it sent a second message before any request");
        return roster_blame(letter->from, error);
    }
    if (named && !named->peer.at && letter->status != SEAM_OK) {
        seam_error_set(error, NULL, "broke the protocol: %s", error->text);
        return roster_blame(named, error);
    }
    if (named && !named->peer.at) {
        named->peer = (seam_bytes){seam_pool_copy(&self->pool, letter->peer, letter->peer_size),
                                   letter->peer_size};
        if (message->hello.host && *message->hello.host) {
            named->host = seam_pool_format(&self->pool, "%.100s", message->hello.host);
        }
        return seam_pool_check(&self->pool, error);
    }
    doubt->strangers++;
    doubt->taken = named;
    if (letter->status != SEAM_OK) {
        seam_error_set(&doubt->complaint, NULL, "%s", error->text);
    } else if (!name) {
        seam_error_set(&doubt->complaint, NULL, "it opened with \"%s\" and not with \"hello\"",
                       seam_schemas[message->type].name);
    } else {
        seam_error_set(&doubt->complaint, NULL,
                       named ? "the name \"%.100s\" was taken twice; a program must use its --name"
                             : "no subdomain is called \"%.100s\"; a program must use its --name",
                       name);
    }
    return SEAM_OK;
}

static seam_status read_hellos(team *self, suspicions *doubt, seam_error *error)
{
    seam_status status = SEAM_OK;
    for (bool taken = true; taken && status == SEAM_OK;) {
        seam_pool pool = {0};
        roster_letter letter;
        taken = roster_take(self, &pool, &letter, error);
        status = taken ? read_hello(self, &letter, doubt, error) : SEAM_OK;
        seam_pool_release(&pool);
    }
    return status;
}

static double patience(const team *self, const roster_entry *member)
{
    return member->kind == LAUNCH_MANUAL ? self->options.manual_timeout : self->options.timeout;
}

static seam_status blame_silence(team *self, roster_entry *member, size_t silent,
                                 const suspicions *doubt, seam_error *error)
{
    if (roster_word_end(member, error)) {
        seam_error_set(error, NULL, "%s before saying hello", error->text);
    } else {
        char others[64] = "";
        if (silent > 1) {
            snprintf(others, sizeof others, ", and nor did %zu more", silent - 1);
        }
        seam_error_set(error, NULL,
                       "did not say hello within %g s%s; check %s, or raise network.timeout",
                       patience(self, member), others,
                       member->kind == LAUNCH_LOCAL
                           ? "its command"
                           : "its command and that its host can reach network.listen");
    }
    if (doubt->strangers > 0) {
        seam_error_set(error, NULL, "%s; a program that did connect broke the protocol: %s",
                       error->text, doubt->complaint.text);
    }
    if (self->listener.keys.refused > 0) {
        seam_error_set(error, NULL, "%s; a program with the wrong keys was refused", error->text);
    }
    return roster_blame(member, error);
}

static bool has_left(roster_entry *member, double now)
{
    if (member->ended == 0 && member->process.id > 0 && process_wait(&member->process, 0)) {
        member->ended = now;
    }
    return member->ended > 0 && now >= member->ended + last_words;
}

seam_status roster_greet(team *self, seam_error *error)
{
    const double started = seam_clock();
    suspicions doubt = {0};
    for (;;) {
        const double now = seam_clock();
        SEAM_TRY(read_hellos(self, &doubt, error));
        size_t silent = 0;
        roster_entry *first = NULL;
        roster_entry *left = NULL;
        roster_entry *late = NULL;
        for (size_t i = self->members; i-- > 0;) {
            roster_entry *member = &self->member[i];
            if (member->gone) {
                return roster_explain_loss(self, member, error);
            }
            if (!member->peer.at) {
                silent++;
                first = member;
                left = has_left(member, now) ? member : left;
                late = now >= started + patience(self, member) ? member : late;
            }
        }
        if (doubt.strangers >= silent && doubt.strangers > 0 && (first || doubt.taken)) {
            seam_error_set(error, NULL, "broke the protocol: %s", doubt.complaint.text);
            return roster_blame(first ? first : doubt.taken, error);
        }
        if (!first) {
            return SEAM_OK;
        }
        if (left || late) {
            return blame_silence(self, left ? left : late, silent, &doubt, error);
        }
        SEAM_TRY(roster_wait(self, error));
    }
}
