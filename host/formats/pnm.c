/* PPM (P3 and P6) and PFM (PF and Pf). */
#include "base/number.h"
#include "formats/images.h"
#include "scene/limits.h"

bool pnm_is(const Bytes *bytes) {
    return bytes->count >= 2 && bytes->items[0] == 'P' && bytes->items[1] && strchr("36Ff", bytes->items[1]);
}

/* The bytes end in a null, as file_read leaves them. */
static bool next_number(const char **at, double *value) {
    for (*at += strspn(*at, " \t\r\n"); **at == '#'; *at += strspn(*at, " \t\r\n"))
        *at += strcspn(*at, "\r\n");
    const char *start = *at;
    *at = number_read(start, value);
    return *at != start && number_is_finite(*value);
}

static bool is_count(double x, double most) { return x >= 1 && x <= most && x == floor(x); }

/* PFM's rows run from the bottom up, and a negative scale marks little-endian floats. */
static void read_floats(const unsigned char *data, size_t channels, bool little_endian, const Film *film) {
    for (int y = film->area.height - 1; y >= 0; y--) {
        float *row = film->linear + 3 * film_index(film, 0, y);
        for (size_t i = 0; i < 3 * (size_t)film->area.width; i++) {
            uint32_t bits = 0;
            for (size_t k = 0; k < 4; k++)
                bits = bits << 8 | data[4 * (i * channels / 3) + (little_endian ? 3 - k : k)];
            memcpy(&row[i], &bits, sizeof bits);
        }
        data += 4 * channels * (size_t)film->area.width;
    }
}

bool pnm_decode(const Bytes *bytes, Film *film, bool *encoded, Error *error) {
    const char kind = (char)bytes->items[1], *at = (const char *)bytes->items + 2;
    double width, height, scale;
    *encoded = kind == '3' || kind == '6';
    if (!next_number(&at, &width) || !next_number(&at, &height) || !next_number(&at, &scale) || !*at ||
        (*encoded ? !is_count(scale, 65535) : scale == 0))
        return FAIL(error, "the header needs a width, a height and a %s",
                    *encoded ? "largest value from 1 to 65535" : "scale other than 0");
    if (!is_count(width, LIMIT_IMAGE_SIDE) || !is_count(height, LIMIT_IMAGE_SIDE) ||
        width * height > LIMIT_IMAGE_PIXELS)
        return FAIL(error, "%g x %g is not a size within the limits of %d a side and %d pixels", width,
                    height, LIMIT_IMAGE_SIDE, LIMIT_IMAGE_PIXELS);
    const unsigned char *data = (const unsigned char *)at + 1;
    const size_t channels = kind == 'f' ? 1 : 3, values = (size_t)(width * height) * channels,
                 value_size = !*encoded                    ? 4
                              : kind == '6' && scale > 255 ? 2
                                                           : 1;
    if ((size_t)(bytes->items + bytes->count - data) < values * value_size)
        return FAIL(error, "the file is too short for an image of %g x %g", width, height);
    if (!film_create(film, (Tile){0, 0, (int)width, (int)height}, FILM_LINEAR, error))
        return false;
    if (!*encoded)
        read_floats(data, channels, scale < 0, film);
    for (size_t i = 0; *encoded && i < values; i++) {
        double value = value_size == 2 ? data[2 * i] << 8 | data[2 * i + 1] : data[i];
        if (kind == '3' && !next_number(&at, &value))
            return FAIL(error, "value %zu is missing or is not a number", i + 1);
        film->linear[i] = (float)CLAMP(value, 0, scale) / (float)scale;
    }
    return true;
}

static void put_header(NewFile *file, const char *kind, const Film *film, const char *scale) {
    char header[64];
    text_format(header, sizeof header, "%s\n%d %d\n%s\n", kind, film->area.width, film->area.height, scale);
    file_put(file, header, strlen(header));
}

bool ppm_encode(const Film *film, NewFile *file) {
    const size_t width = (size_t)film->area.width;
    unsigned char *row = malloc(3 * width);
    if (!row)
        return false;
    put_header(file, "P6", film, "255");
    for (size_t y = 0; y < (size_t)film->area.height; y++) {
        for (size_t x = 0; x < width; x++)
            memcpy(row + 3 * x, &film->display[y * width + x], 3);
        file_put(file, row, 3 * width);
    }
    free(row);
    return true;
}

bool pfm_encode(const Film *film, NewFile *file) {
    const size_t row = 3 * (size_t)film->area.width;
    put_header(file, "PF", film, "-1.0");
    for (size_t y = (size_t)film->area.height; y-- > 0;)
        file_put(file, film->linear + y * row, row * sizeof *film->linear);
    return true;
}
