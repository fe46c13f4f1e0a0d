/* The usual kinds of PNG: sound ones of 8 or 16 bits a channel, not interlaced. stb, libpng and libspng take
 * several times as long over them. stb reads the rest, and says what is wrong with a damaged one. */
#include "base/system.h"
#include "formats/images.h"
#include "formats/inflate.h"

enum { SIGNATURE = 8, CHUNK_FRAME = 12, HEADER_SIZE = 13 };
enum { TYPE_PALETTE = 3 };
enum { FILTER_NONE, FILTER_SUB, FILTER_UP, FILTER_AVERAGE, FILTER_PAETH };

#define OPAQUE_BLACK 0xff000000U

typedef struct {
    size_t width, height;
    size_t channels, step; /* in a pixel; the second is its bytes */
    bool indexed;
    uint32_t palette[256];
    size_t colors;
    Bytes stream;
    bool lacks_memory;
} Png;

static size_t number_at(const unsigned char *at) {
    return (size_t)at[0] << 24 | (size_t)at[1] << 16 | (size_t)at[2] << 8 | at[3];
}

static bool take_header(Png *png, const unsigned char *data, size_t size) {
    static const unsigned char CHANNELS[] = {1, 0, 3, 1, 2, 0, 4}; /* by colour type */
    if (size != HEADER_SIZE || data[9] >= sizeof CHANNELS || (data[10] | data[11] | data[12]) != 0)
        return false;
    png->indexed = data[9] == TYPE_PALETTE;
    png->channels = CHANNELS[data[9]];
    png->step = png->channels * data[8] / 8;
    return number_at(data) == png->width && number_at(data + 4) == png->height && png->channels > 0 &&
           (data[8] == 8 || (data[8] == 16 && !png->indexed));
}

static bool take_palette(Png *png, const unsigned char *data, size_t size) {
    if (size % 3 != 0 || size / 3 > COUNT_OF(png->palette))
        return false;
    png->colors = size / 3;
    for (size_t i = 0; i < COUNT_OF(png->palette); i++)
        png->palette[i] =
            OPAQUE_BLACK |
            (i < png->colors ? (uint32_t)(data[3 * i] | data[3 * i + 1] << 8 | data[3 * i + 2] << 16) : 0);
    return true;
}

static bool take_alphas(Png *png, const unsigned char *data, size_t size) {
    if (!png->indexed || size > png->colors || png->stream.count > 0)
        return false;
    for (size_t i = 0; i < size; i++)
        png->palette[i] = (png->palette[i] & ~OPAQUE_BLACK) | (uint32_t)data[i] << 24;
    return true;
}

static bool take_chunk(Png *png, const unsigned char *name, const unsigned char *data, size_t size) {
    if (png->channels == 0)
        return memcmp(name, "IHDR", 4) == 0 && take_header(png, data, size);
    if (memcmp(name, "PLTE", 4) == 0)
        return take_palette(png, data, size);
    if (memcmp(name, "tRNS", 4) == 0)
        return take_alphas(png, data, size);
    if (memcmp(name, "IDAT", 4) != 0)
        return name[0] >= 'a'; /* a small letter marks a chunk that may be skipped */
    png->lacks_memory = !ARRAY_APPEND(&png->stream, data, size);
    return !png->lacks_memory && (!png->indexed || png->colors > 0);
}

static bool take_chunks(Png *png, const Bytes *file) {
    for (size_t at = SIGNATURE, size; file->count - at >= CHUNK_FRAME; at += CHUNK_FRAME + size) {
        const unsigned char *name = file->items + at + 4;
        size = number_at(file->items + at);
        if (size > file->count - at - CHUNK_FRAME)
            return false;
        if (memcmp(name, "IEND", 4) == 0)
            return png->stream.count > 0;
        if (!take_chunk(png, name, name + 4, size))
            return false;
    }
    return false;
}

/* A pixel's bytes, each with room for sums. It is loaded and stored whole, so lanes past its own bytes spill
 * over the next pixel's place. */
typedef short Pixel __attribute__((vector_size(16)));
typedef unsigned char PixelBytes __attribute__((vector_size(8)));
enum { SPILL = sizeof(PixelBytes) };

static inline Pixel pixel_load(const unsigned char *from) {
    PixelBytes bytes;
    memcpy(&bytes, from, sizeof bytes);
    return __builtin_convertvector(bytes, Pixel);
}

static inline Pixel pixel_pick(Pixel mask, Pixel a, Pixel b) { return b ^ (mask & (a ^ b)); }

/* Of the three, the nearest to left + above - corner. That is `left` unless it lies in a gap that starts at
 * `above` and runs past the corner. In the gap's first half `above` is the nearest, and then the corner. The
 * ends do not depend on `left`, which is the last to be known. */
static inline Pixel paeth(Pixel left, Pixel above, Pixel corner) {
    const Pixel turned = above > corner; /* there the numbers are turned over, so that every gap rises */
    const Pixel start = above ^ turned, rise = (corner ^ turned) - start, length = rise + rise + rise,
                place = left ^ turned;
    return pixel_pick((place > start) & (place < start + length),
                      pixel_pick(place > start + (length >> 1), corner, above), left);
}

/* For the filters that need the pixel to the left. */
static inline void unfilter_along(int filter, const unsigned char *from, const unsigned char *last,
                                  size_t size, size_t step, unsigned char *row) {
    Pixel left = {0}, corner = {0};
    for (size_t i = 0; i < size; i += step) {
        const Pixel above = pixel_load(last + i), guess = filter == FILTER_SUB ? left
                                                          : filter == FILTER_AVERAGE
                                                              ? (left + above) >> 1
                                                              : paeth(left, above, corner);
        left = (guess + pixel_load(from + i)) & 255;
        corner = above;
        const PixelBytes bytes = __builtin_convertvector(left, PixelBytes);
        memcpy(row + i, &bytes, sizeof bytes);
    }
}

/* `from` starts with its filter's number, and `last` is the row above. */
static bool unfilter(const unsigned char *from, const unsigned char *last, size_t size, size_t step,
                     unsigned char *restrict row) {
    switch (*from++) {
    case FILTER_NONE: memcpy(row, from, size); return true;
    case FILTER_UP:
        for (size_t i = 0; i < size; i++)
            row[i] = (unsigned char)(from[i] + last[i]);
        return true;
    case FILTER_SUB: unfilter_along(FILTER_SUB, from, last, size, step, row); return true;
    case FILTER_AVERAGE: unfilter_along(FILTER_AVERAGE, from, last, size, step, row); return true;
    case FILTER_PAETH: unfilter_along(FILTER_PAETH, from, last, size, step, row); return true;
    default: return false;
    }
}

/* A channel of 16 bits gives its first byte. */
static void row_to_rgba(const Png *png, const unsigned char *from, uint32_t *restrict to) {
    const size_t width = png->width, step = png->step, bytes = step / png->channels;
    const uint32_t opaque = png->channels % 2 == 1 ? OPAQUE_BLACK : 0;
    if (png->indexed) {
        for (size_t x = 0; x < width; x++)
            to[x] = png->palette[from[x]];
    } else if (png->channels >= 3 && bytes == 1) {
        for (size_t x = 0; x < width; x++, from += step) {
            uint32_t word;
            memcpy(&word, from, sizeof word);
            to[x] = word | opaque;
        }
    } else {
        const size_t apart = png->channels >= 3 ? bytes : 0;
        for (size_t x = 0; x < width; x++, from += step)
            to[x] = (uint32_t)(from[0] | from[apart] << 8 | from[2 * apart] << 16) |
                    (uint32_t)from[step - bytes] << 24 | opaque;
    }
}

/* One block holds it all. The filtered rows are unpacked into its end, far enough on that the pixels never
 * overtake them, and the two latest rows lie behind those. */
static uint32_t *unpack(Png *png) {
    const size_t size = png->width * png->step, filtered = png->height * (1 + size),
                 end = MAX(filtered, png->height * (1 + 4 * png->width)), room = size + SPILL;
    unsigned char *block = system_alloc_zeroed(end + SPILL + 2 * room, 1);
    png->lacks_memory = !block;
    bool ok = block && inflate_exactly(&png->stream, block + end - filtered, filtered);
    for (size_t y = 0; ok && y < png->height; y++) {
        unsigned char *rows = block + end + SPILL, *row = rows + y % 2 * room;
        ok = unfilter(block + end - filtered + y * (1 + size), rows + (y + 1) % 2 * room, size, png->step,
                      row);
        row_to_rgba(png, row, (uint32_t *)block + y * png->width);
    }
    if (ok)
        return (uint32_t *)block;
    free(block);
    return NULL;
}

bool png_try_decode(const Bytes *bytes, Pixels *pixels, Error *error) {
    Png png = {(size_t)pixels->width, (size_t)pixels->height};
    if (bytes->count > SIGNATURE && memcmp(bytes->items, "\x89PNG\r\n\x1a\n", SIGNATURE) == 0 &&
        take_chunks(&png, bytes))
        pixels->data = unpack(&png);
    free(png.stream.items);
    return !png.lacks_memory || FAIL_MEMORY(error);
}
