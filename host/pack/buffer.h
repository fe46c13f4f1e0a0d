/* A flat buffer that knows what has changed in it, so that a device uploads no more than that. */
#ifndef PACK_BUFFER_H
#define PACK_BUFFER_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

/* The head holds meshes and textures, which edits leave alone. The tail holds the rest, and is rewritten.
 * A stamp is unique in the process and changes whenever its part does. */
typedef struct {
    unsigned char *data;
    size_t size, capacity, head_size;
    uint64_t head_stamp, tail_stamp, tail_hash;
} Buffer;

/* Room for `size` more bytes, not zeroed; null if memory runs out. Earlier pointers may become stale. */
void *buffer_extend(Buffer *buffer, size_t size);
bool buffer_append(Buffer *buffer, const void *data, size_t size);
/* Makes room ahead, so that many small additions copy nothing. */
bool buffer_reserve(Buffer *buffer, size_t size);

void buffer_drop_tail(Buffer *buffer);
void buffer_drop_all(Buffer *buffer);

/* Makes all that is in the buffer its head. */
void buffer_seal_head(Buffer *buffer);

/* Stamps the tail anew if it differs from the one sealed last. */
void buffer_seal_tail(Buffer *buffer);
void buffer_free(Buffer *buffer);

#endif
