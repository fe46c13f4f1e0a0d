/* Unpacking a zlib stream whose size is known. */
#ifndef FORMATS_INFLATE_H
#define FORMATS_INFLATE_H

#include "base/array.h"

/* False unless the stream is sound and comes to exactly `size` bytes. */
bool inflate_exactly(const Bytes *stream, unsigned char *to, size_t size);

#endif
