/* Each part of the input is a message of one conversation. Whatever passes the checks must also
 * encode, and come back as the same bytes. */
#include "fuzz/fuzz.h"
#include "wire/codec.h"
#include "wire/conversation.h"

static seam_bytes encoded(const seam_message *message, seam_pool *pool)
{
    size_t size = 0;
    seam_error error;
    require(seam_encoded_size(message, &size, &error) == SEAM_OK);
    char *bytes = SEAM_NEW(pool, char, size);
    require(bytes);
    seam_encode(message, bytes);
    return (seam_bytes){bytes, size};
}

static void round_trip(const seam_message *message, seam_pool *pool)
{
    const seam_bytes first = encoded(message, pool);
    seam_message again;
    seam_error error;
    require(seam_decode(first.at, first.size, pool, &again, &error) == SEAM_OK);
    const seam_bytes second = encoded(&again, pool);
    require(first.size == second.size && memcmp(first.at, second.at, first.size) == 0);
}

static seam_status follow(seam_conversation *conversation, seam_bytes part, seam_pool *pool)
{
    /* A block of its own, so that the sanitizer sees a read past the message's end. */
    void *frame = malloc(part.size + (part.size == 0));
    require(frame);
    memcpy(frame, part.at, part.size);
    seam_message message;
    seam_error error;
    const seam_status status = seam_decode(frame, part.size, pool, &message, &error);
    free(frame);
    SEAM_TRY(status);
    if (message.type != SEAM_HELLO && message.type != SEAM_PING && message.type != SEAM_STOP) {
        SEAM_TRY(conversation->open ? seam_conversation_answer(conversation, &message, &error)
                                    : seam_conversation_ask(conversation, &message, &error));
    }
    round_trip(&message, pool);
    return SEAM_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    seam_conversation conversation = {0};
    seam_bytes input = {data, size};
    seam_status status = SEAM_OK;
    while (status == SEAM_OK && input.size > 0) {
        seam_pool pool = {0};
        status = follow(&conversation, next_part(&input), &pool);
        seam_pool_release(&pool);
    }
    seam_conversation_release(&conversation);
    return 0;
}
