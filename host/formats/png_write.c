/* PNG, compressed by zlib in strips on every core. libpng and libspng use one, and then take longer than
 * tracing does. Each strip ends on a byte boundary, so the strips join into one zlib stream. */
#include "base/thread.h"
#include "formats/images.h"

#define ZLIB_CONST
#include <zlib.h>

enum { STRIP_BYTES = 256 << 10, FILTER_SUB = 1, FILTER_UP = 2 };

typedef struct {
    Bytes packed;
    size_t raw_size;
    uLong adler;
    bool ok;
} Strip;

typedef struct {
    const Film *film;
    Strip *strips;
    size_t count, rows; /* of strips, and in each */
    size_t channels;
} Encoder;

/* Subtracts each byte of `b` from that of `a`, without borrowing from the next. */
static uint32_t bytewise_difference(uint32_t a, uint32_t b) {
    return ((a | 0x80808080U) - (b & 0x7f7f7f7fU)) ^ ((a ^ ~b) & 0x80808080U);
}

/* Writes one byte past the row's end. */
static unsigned char *filter_row(const uint32_t *row, size_t width, size_t channels, bool is_first,
                                 unsigned char *out) {
    *out++ = is_first ? FILTER_SUB : FILTER_UP;
    for (size_t x = 0; x < width; x++, out += channels) {
        const uint32_t change = bytewise_difference(row[x], !is_first ? *(row + x - width)
                                                            : x > 0   ? row[x - 1]
                                                                      : 0);
        memcpy(out, &change, sizeof change);
    }
    return out;
}

static void compress_strip(void *context, size_t index) {
    const Encoder *e = context;
    Strip *strip = &e->strips[index];
    const size_t width = (size_t)e->film->area.width, top = index * e->rows,
                 bottom = MIN(top + e->rows, (size_t)e->film->area.height);
    strip->raw_size = (bottom - top) * (1 + e->channels * width);
    unsigned char *raw = malloc(strip->raw_size + 1), *out = raw;
    z_stream z = {0};
    if (raw && ARRAY_RESERVE(&strip->packed, strip->raw_size + strip->raw_size / 8 + 256) &&
        deflateInit2(&z, 1, Z_DEFLATED, -MAX_WBITS, 8, Z_RLE) == Z_OK) {
        for (size_t y = top; y < bottom; y++)
            out = filter_row(e->film->display + y * width, width, e->channels, y == 0, out);
        strip->adler = adler32(1, raw, (uInt)strip->raw_size);
        z.next_in = raw;
        z.avail_in = (uInt)strip->raw_size;
        z.next_out = strip->packed.items;
        z.avail_out = (uInt)strip->packed.capacity;
        strip->ok = deflate(&z, index + 1 < e->count ? Z_SYNC_FLUSH : Z_FINISH) >= Z_OK && z.avail_out > 0;
        strip->packed.count = z.total_out;
        deflateEnd(&z);
    }
    free(raw);
}

static void put_word(unsigned char *out, uLong word) {
    for (int i = 0; i < 4; i++)
        out[i] = (unsigned char)(word >> (24 - 8 * i));
}

static bool add_chunk(Bytes *png, const char *type, const void *data, size_t size) {
    if (!ARRAY_RESERVE(png, png->count + size + 12))
        return false;
    unsigned char *chunk = png->items + png->count;
    put_word(chunk, (uLong)size);
    memcpy(chunk + 4, type, 4); /* NOLINT(bugprone-not-null-terminated-result): four letters, no more */
    memcpy(chunk + 8, data, size);
    put_word(chunk + 8 + size, crc32(0, chunk + 4, (uInt)size + 4));
    png->count += size + 12;
    return true;
}

bool png_encode(const Film *film, int threads, Bytes *png) {
    Encoder e = {film, NULL, 0, MAX(STRIP_BYTES / (3 * (size_t)film->area.width), 1)};
    uint32_t common = UINT32_MAX;
    for (size_t i = 0; i < tile_pixels(film->area); i++)
        common &= film->display[i];
    e.channels = common >> 24 == 255 ? 3 : 4;
    e.count = ((size_t)film->area.height + e.rows - 1) / e.rows;
    e.strips = calloc(e.count, sizeof *e.strips);
    if (!e.strips)
        return false;
    thread_share(threads, e.count, compress_strip, &e);

    unsigned char header[13] = {[8] = 8, [9] = e.channels == 3 ? 2 : 6},
                  checksum[4]; /* 8 bits, RGB or RGBA */
    put_word(header, (uLong)film->area.width);
    put_word(header + 4, (uLong)film->area.height);
    bool ok = ARRAY_APPEND(png, "\x89PNG\r\n\x1a\n", 8) && add_chunk(png, "IHDR", header, sizeof header) &&
              add_chunk(png, "sRGB", "", 1) && add_chunk(png, "IDAT", "\x78\x01", 2);
    uLong adler = 1;
    for (size_t i = 0; i < e.count; i++) {
        ok = ok && e.strips[i].ok &&
             add_chunk(png, "IDAT", e.strips[i].packed.items, e.strips[i].packed.count);
        adler = adler32_combine(adler, e.strips[i].adler, (z_off_t)e.strips[i].raw_size);
        free(e.strips[i].packed.items);
    }
    free(e.strips);
    put_word(checksum, adler);
    return ok && add_chunk(png, "IDAT", checksum, sizeof checksum) && add_chunk(png, "IEND", "", 0);
}
