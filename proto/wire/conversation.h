/* What one program and the coordinator have said to each other, as far as it decides what may come
 * next. Each side passes every request and every reply through it, whether sent or received, so a
 * message that has passed is in order, and has the shapes, indices and signs of docs/protocol.md.
 * Start from {0}. */
#ifndef SEAM_WIRE_CONVERSATION_H
#define SEAM_WIRE_CONVERSATION_H

#include "wire/message.h"

typedef enum {
    SEAM_STAGE_NEW,
    SEAM_STAGE_DESCRIBED,
    SEAM_STAGE_READY,
    SEAM_STAGE_SOLVED, /* a full solve waits for its commit */
    SEAM_STAGE_OVER
} seam_stage;

/* Each species has a conversation of its own, and they share one sequence. */
typedef struct seam_conversation {
    size_t species;                    /* of the last request */
    size_t known;                      /* species so far; 0 while there is one */
    struct seam_conversation *waiting; /* [known species] but for the last request's */

    seam_stage stage;
    size_t sequence; /* of the last request */
    bool open;       /* and it has no reply yet */
    seam_message_type asked;

    size_t dimension, probes; /* from `setup` */
    size_t boxes;             /* from `flow` */
    size_t (*box_cells)[3];   /* [box][axis] */

    unsigned abilities; /* from `description` */
    size_t faces, cells, terms, claimed;
    bool has_volume;
    const double *flow; /* [face] or NULL */

    seam_coupling coupling; /* from the last `couple`, without `alpha` */
    size_t entering, leaving;
    size_t steps, slots; /* from `ready` */
    size_t rows;         /* of `data` and `trace` */
    const double *ticks; /* [step] or NULL */
    seam_pool grid_pool; /* holds the ticks */
    bool previews;       /* it takes them */

    bool full, norms; /* of the last solve */
    bool history;     /* of the last full solve, as is the next */
    size_t outputs;
    size_t window;   /* the next one to commit */
    bool checkpoint; /* of the last commit */
    seam_pool pool;
} seam_conversation;

/* A failure is SEAM_FAILED and names the key, or is SEAM_BAD_INPUT when the case asks for messages
 * beyond the limits. `ping` and `stop` are no requests. The caller checks run ids. */
seam_status seam_conversation_ask(seam_conversation *self, const seam_message *request,
                                  seam_error *error);
seam_status seam_conversation_answer(seam_conversation *self, const seam_message *reply,
                                     seam_error *error);

/* For both halves: notes the steps of a window. `ticks` may be NULL. */
seam_status seam_conversation_keep_steps(seam_conversation *self, size_t steps, const double *ticks,
                                         seam_error *error);

void seam_conversation_release(seam_conversation *self);

#endif
