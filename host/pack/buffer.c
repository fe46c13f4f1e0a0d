#include "pack/buffer.h"

#include "base/hash.h"
#include "base/system.h"
#include "scene/assets.h"

bool buffer_reserve(Buffer *buffer, size_t size) {
    if (!buffer->data || buffer->size + size > buffer->capacity) {
        /* Pages that are never touched cost nothing, and spare room saves copying a head to add a tail. */
        const size_t wanted = buffer->size + size,
                     capacity = system_in_huge_pages(wanted + MAX(buffer->size / 2, wanted / 16) + 4096);
        unsigned char *grown = system_alloc_aligned(capacity);
        if (!grown)
            return false;
        if (buffer->data)
            memcpy(grown, buffer->data, buffer->size);
        system_free_aligned(buffer->data);
        buffer->data = grown;
        buffer->capacity = capacity;
    }
    return true;
}

void *buffer_extend(Buffer *buffer, size_t size) {
    if (!buffer_reserve(buffer, size))
        return NULL;
    buffer->size += size;
    return buffer->data + buffer->size - size;
}

bool buffer_append(Buffer *buffer, const void *data, size_t size) {
    void *room = buffer_extend(buffer, size);
    if (room)
        memcpy(room, data, size);
    return room != NULL;
}

void buffer_drop_tail(Buffer *buffer) { buffer->size = buffer->head_size; }

void buffer_drop_all(Buffer *buffer) {
    buffer->size = 0;
    buffer_seal_head(buffer);
}

void buffer_seal_head(Buffer *buffer) {
    buffer->head_size = buffer->size;
    buffer->head_stamp = assets_fresh_id();
}

void buffer_seal_tail(Buffer *buffer) {
    const uint64_t hash = buffer->data ? hash_much(buffer->head_stamp, buffer->data + buffer->head_size,
                                                   buffer->size - buffer->head_size)
                                       : 0;
    if (hash != buffer->tail_hash)
        buffer->tail_stamp = assets_fresh_id();
    buffer->tail_hash = hash;
}

void buffer_free(Buffer *buffer) {
    system_free_aligned(buffer->data);
    *buffer = (Buffer){0};
}
