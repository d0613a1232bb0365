/* A program's end of the conversation: it connects, says hello, and answers one request at a time.
 * Every message, in or out, is checked against what has been said before.
 *
 *     seam_client_create(argc, argv, &client, &error);
 *     seam_client_receive(client, &pool, &request, &error);   until the request is SEAM_STOP
 *     seam_client_reply(client, &reply, &error);              or seam_client_refuse
 *     seam_client_destroy(&client);
 */
#ifndef SEAM_WIRE_CLIENT_H
#define SEAM_WIRE_CLIENT_H

#include "wire/message.h"

typedef struct seam_client seam_client;

/* Takes --connect and --name from the command line, and ignores the rest of it. Without them the
 * status is SEAM_BAD_INPUT. */
seam_status seam_client_create(int argc, char *const *argv, seam_client **created,
                               seam_error *error);
void seam_client_destroy(seam_client **self);

/* Waits for the next request or for SEAM_STOP. The request lives in `pool`. SEAM_LOST means that
 * the coordinator is gone. */
seam_status seam_client_receive(seam_client *self, seam_pool *pool, seam_message *request,
                                seam_error *error);

/* Answers the open request. The client fills in the run id and the sequence number. */
seam_status seam_client_reply(seam_client *self, const seam_message *reply, seam_error *error);

/* Answers the open request, if there is one, with `error`. Returns `status`. */
seam_status seam_client_refuse(seam_client *self, seam_status status, const seam_error *error);

/* For long work, and cheap enough for every step: SEAM_LOST when the coordinator is gone, and
 * SEAM_INTERRUPTED when it has said stop. */
seam_status seam_client_check(seam_client *self, seam_error *error);

#endif
