/* seam_serve: hands each request to its species' session, and sends the reply. */
#include <stdlib.h>
#include <string.h>

#include "library/session.h"

static seam_status answer(seam_session *self, const seam_message *request, seam_message *reply,
                          seam_error *error)
{
    memset(reply, 0, sizeof *reply);
    switch (request->type) {
    case SEAM_SETUP:
        reply->type = SEAM_DESCRIPTION;
        return seam_session_describe(self, request->setup.tree, &reply->description, error);
    case SEAM_COUPLE:
        reply->type = SEAM_READY;
        return seam_session_couple(self, &request->couple, &reply->ready, error);
    case SEAM_SOLVE:
        reply->type = SEAM_SOLVED;
        return seam_session_solve(self, &request->solve, &reply->solved, error);
    case SEAM_ESTIMATE:
        reply->type = SEAM_ESTIMATED;
        return seam_session_estimate(self, &reply->estimated, error);
    case SEAM_COMMIT:
        reply->type = SEAM_COMMITTED;
        return seam_session_commit(self, &request->commit, &reply->committed, error);
    case SEAM_RESTORE:
        reply->type = SEAM_RESTORED;
        return seam_session_restore(self, request->restore.checkpoint, error);
    default:
        return SEAM_FAIL(error, SEAM_FAILED, "this program solves transport, and not the flow");
    }
}

static void release_all(seam_session *self)
{
    seam_pool_release(&self->record.pool);
    seam_pool_release(&self->last_pool);
    seam_pool_release(&self->grid_pool);
    seam_pool_release(&self->pool);
}

/* A setup begins a new session, which keeps the request's pool, since the author may keep pointers
 * into it. `scratch` is left with the last session's, whose state the author is to go on from. */
static void begin(seam_session *self, seam_pool *scratch)
{
    seam_session next = {.code = self->code,
                         .author = self->author,
                         .client = self->client,
                         .pool = *scratch,
                         .first = self->first,
                         .next = self->next,
                         .species = self->species};
    if (self->start) {
        seam_session_copy(self, self->subdomain.state, self->start);
        next.subdomain.state = self->start;
        next.subdomain.state_size = self->subdomain.state_size;
        next.shift = self->shift - seam_stored_mass(&self->subdomain);
    }
    *scratch = self->pool;
    self->pool = (seam_pool){0};
    release_all(self);
    *self = next;
}

/* The conversation has checked that a new species is the next one. */
static seam_status find_session(seam_session *first, size_t species, seam_session **found,
                                seam_error *error)
{
    seam_session *session = first;
    while (session->species < species && session->next) {
        session = session->next;
    }
    if (session->species < species) {
        void *author = NULL;
        if (!first->code.another) {
            return SEAM_FAIL(error, SEAM_FAILED, "SEAM_CAN_CARRY_SPECIES needs seam_code.another");
        }
        SEAM_TRY(first->code.another(first->author, &author, error));
        session = session->next = malloc(sizeof *session);
        if (!session) {
            return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
        }
        *session = (seam_session){.code = first->code,
                                  .author = author,
                                  .client = first->client,
                                  .first = first,
                                  .species = species};
    }
    *found = session;
    return SEAM_OK;
}

static seam_status converse(seam_session *first, seam_pool *scratch, seam_error *error)
{
    for (;;) {
        seam_message request;
        seam_message reply;
        seam_pool_release(scratch);
        SEAM_TRY(seam_client_receive(first->client, scratch, &request, error));
        if (request.type == SEAM_STOP) {
            return SEAM_OK;
        }
        error->key[0] = error->text[0] = '\0';
        seam_session *self = first;
        seam_status status = find_session(first, request.species, &self, error);
        if (status == SEAM_OK && request.type == SEAM_SETUP) {
            begin(self, scratch);
        }
        status = status == SEAM_OK ? answer(self, &request, &reply, error) : status;
        if (self->halted == SEAM_INTERRUPTED) {
            return SEAM_OK;
        }
        if (status != SEAM_OK) {
            if (!error->text[0]) {
                seam_error_set(error, NULL, "a callback returned status %d with no message",
                               (int)status);
            }
            return seam_client_refuse(self->client, status, error);
        }
        SEAM_TRY(seam_client_reply(self->client, &reply, error));
    }
}

seam_status seam_serve(int argc, char *const *argv, const seam_code *code, void *self,
                       seam_error *error)
{
    seam_session session = {.author = self, .first = &session};
    if (code) {
        /* A program built against another release has fewer or more members. */
        memcpy(&session.code, code, code->size < sizeof *code ? code->size : sizeof *code);
    }
    if (!session.code.describe || !session.code.solve) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "seam_code needs .size = sizeof(seam_code), .describe and .solve");
    }
    SEAM_TRY(seam_client_create(argc, argv, &session.client, error));
    seam_pool scratch = {0};
    const seam_status status = converse(&session, &scratch, error);
    seam_client_destroy(&session.client);
    seam_pool_release(&scratch);
    while (session.next) {
        seam_session *other = session.next;
        session.next = other->next;
        release_all(other);
        free(other);
    }
    release_all(&session);
    return status;
}
