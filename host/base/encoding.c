#include "base/encoding.h"

#include <stdint.h>

/* From 0x80 on. Past these tables the Western page is Latin-1 and the Cyrillic one runs in order. */
static const uint16_t WESTERN[] = {0x20ac, 0xfffd, 0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021,
                                   0x2c6,  0x2030, 0x160,  0x2039, 0x152,  0xfffd, 0x17d,  0xfffd,
                                   0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
                                   0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0xfffd, 0x17e,  0x178};
static const uint16_t CYRILLIC[] = {
    0x402, 0x403,  0x201a, 0x453, 0x201e, 0x2026, 0x2020, 0x2021, 0x20ac, 0x2030, 0x409,  0x2039, 0x40a,
    0x40c, 0x40b,  0x40f,  0x452, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014, 0xfffd, 0x2122,
    0x459, 0x203a, 0x45a,  0x45c, 0x45b,  0x45f,  0xa0,   0x40e,  0x45e,  0x408,  0xa4,   0x490,  0xa6,
    0xa7,  0x401,  0xa9,   0x404, 0xab,   0xac,   0xad,   0xae,   0x407,  0xb0,   0xb1,   0x406,  0x456,
    0x491, 0xb5,   0xb6,   0xb7,  0x451,  0x2116, 0x454,  0xbb,   0x458,  0x405,  0x455,  0x457};

/* In UTF-8, after the first. */
static int tail_bytes(uint32_t code) { return (code >= 0x80) + (code >= 0x800) + (code >= 0x10000); }

static void add_code_point(Text *text, uint32_t code) {
    static const unsigned LEADS[] = {0, 0xc0, 0xe0, 0xf0};
    const int tail = tail_bytes(code);
    char bytes[4] = {(char)(LEADS[tail] | code >> (6 * tail))};
    for (int i = 1; i <= tail; i++)
        bytes[i] = (char)(0x80 | (code >> (6 * (tail - i)) & 0x3f));
    text_append(text, bytes, (size_t)tail + 1);
}

/* False for half of a surrogate pair, and past the end of Unicode. */
static bool is_character(uint32_t code) { return code <= 0x10ffff && code >> 11 != 0x1b; }

static uint32_t read_unit(const unsigned char *at, size_t size, bool big_endian) {
    uint32_t unit = 0;
    for (size_t i = 0; i < size; i++)
        unit = unit << 8 | at[big_endian ? i : size - 1 - i];
    return unit;
}

static bool narrow(Bytes *bytes, size_t unit, bool big_endian) {
    Text text = {0};
    text_add(&text, "");
    for (size_t at = 0; at + unit <= bytes->count; at += unit) {
        uint32_t code = read_unit(bytes->items + at, unit, big_endian);
        const bool opens_pair = unit == 2 && code >> 10 == 0x36 && at + 4 <= bytes->count;
        const uint32_t second = opens_pair ? read_unit(bytes->items + at + 2, 2, big_endian) : 0;
        if (second >> 10 == 0x37) {
            at += 2;
            code = 0x10000 + ((code & 0x3ff) << 10 | (second & 0x3ff));
        }
        add_code_point(&text, is_character(code) ? code : 0xfffd);
    }
    free(bytes->items);
    *bytes = (Bytes){(unsigned char *)text.items, text.count, text.capacity};
    return !text.failed;
}

/* A wide file starts with a byte-order mark or, in all our formats, with an ASCII character. */
static bool narrow_if_wide(Bytes *bytes) {
    for (size_t unit = 4; unit >= 2; unit /= 2) {
        for (int big_endian = 0; big_endian < 2 && bytes->count >= unit; big_endian++) {
            const uint32_t first = read_unit(bytes->items, unit, big_endian);
            if (first == 0xfeff || (first > 0 && first < 0x80))
                return narrow(bytes, unit, big_endian);
        }
    }
    return true;
}

static void unify_line_ends(Bytes *bytes) {
    unsigned char *to = memchr(bytes->items, '\r', bytes->count);
    if (!to)
        return;
    const unsigned char *end = bytes->items + bytes->count;
    for (const unsigned char *from = to, *next; from < end; from = next) {
        if (from[1] != '\n' && !(from[1] == '\r' && from[2] == '\n'))
            *to++ = '\n';
        from++;
        next = memchr(from, '\r', (size_t)(end - from));
        next = next ? next : end;
        memmove(to, from, (size_t)(next - from));
        to += next - from;
    }
    bytes->count = (size_t)(to - bytes->items);
    *to = '\0';
}

bool encoding_normalise(Bytes *bytes, const char *name, Error *error) {
    if (!narrow_if_wide(bytes) || !ARRAY_RESERVE(bytes, bytes->count + 1) || !bytes->items)
        return FAIL(error, "%s: out of memory", name);
    while (bytes->count >= 3 && memcmp(bytes->items, "\xef\xbb\xbf", 3) == 0) {
        bytes->count -= 3;
        memmove(bytes->items, bytes->items + 3, bytes->count);
    }
    /* Old DOS programs end a file with Ctrl-Z, and some writers pad with nulls. */
    while (bytes->count > 0 &&
           (bytes->items[bytes->count - 1] == 0x1a || bytes->items[bytes->count - 1] == 0))
        bytes->count--;
    bytes->items[bytes->count] = '\0';
    unify_line_ends(bytes);
    const char *text = (const char *)bytes->items;
    if (strlen(text) < bytes->count)
        return FAIL(error, "%s:%d: this is not a text file: it holds a null byte", name,
                    encoding_line(text, text + strlen(text)));
    return true;
}

bool encoding_is_utf8(const char *string) {
    for (const unsigned char *at = (const unsigned char *)string; *at;) {
        const unsigned lead = *at++;
        if (lead < 0x80)
            continue;
        if (lead < 0xc2 || lead > 0xf4)
            return false;
        const int tail = 1 + (lead >= 0xe0) + (lead >= 0xf0);
        uint32_t code = lead & 0x3fU >> tail;
        for (int i = 0; i < tail; i++) {
            if ((*at & 0xc0) != 0x80)
                return false;
            code = code << 6 | (*at++ & 0x3f);
        }
        if (!is_character(code) || tail != tail_bytes(code))
            return false;
    }
    return true;
}

CodePage encoding_guess(const char *string) {
    size_t high = 0, in_runs = 0;
    for (const unsigned char *at = (const unsigned char *)string; *at; at++) {
        high += *at >= 0xc0;
        in_runs += *at >= 0xc0 && at[1] >= 0xc0;
    }
    return in_runs * 2 > high ? CODE_PAGE_CYRILLIC : CODE_PAGE_WESTERN;
}

void encoding_add(Text *text, const char *string, CodePage page) {
    if (encoding_is_utf8(string)) {
        text_add(text, string);
        return;
    }
    for (const unsigned char *at = (const unsigned char *)string; *at; at++) {
        uint32_t code = *at;
        if (code >= 0x80 && page == CODE_PAGE_CYRILLIC)
            code = code < 0xc0 ? CYRILLIC[code - 0x80] : code - 0xc0 + 0x410;
        else if (code >= 0x80 && code < 0xa0)
            code = WESTERN[code - 0x80];
        add_code_point(text, code);
    }
}

int encoding_line(const char *text, const char *place) {
    int line = 1;
    for (; text < place; text++)
        line += *text == '\n';
    return line;
}
