#include "scene/texture.h"

#include "base/array.h"
#include "base/system.h"
#include "base/thread.h"

#include <stdatomic.h>

double srgb_to_linear(double encoded) {
    return encoded <= 0.04045 ? encoded / 12.92 : pow((encoded + 0.055) / 1.055, 2.4);
}
double srgb_from_linear(double linear) {
    return linear <= 0.0031308 ? linear * 12.92 : 1.055 * pow(linear, 1 / 2.4) - 0.055;
}
unsigned srgb_byte(double linear) {
    return linear > 0 ? (unsigned)(srgb_from_linear(MIN(linear, 1)) * 255 + 0.5) : 0;
}

Vec3 texture_decode(const Texture *texture, uint32_t texel) {
    if (texture->hdr || texture->kind != TEXTURE_COLOR)
        return texture->hdr ? radiance_decode(texel) : vec_scale(texel_bytes(texel), 1 / 255.0);
    const Vec3 roots = vec_scale(vec3(texel & 1023, texel >> 10 & 1023, texel >> 20), 1 / 1023.0);
    return vec_mul(roots, roots);
}

typedef struct {
    uint32_t a, b, c, d;
} Four;

static inline float square_at(uint32_t texel, int shift) {
    const float root = (float)(int)(texel >> shift & 1023);
    return root * root;
}

static inline uint32_t mean_root(Four t, int shift) {
    const float sum =
        square_at(t.a, shift) + square_at(t.b, shift) + square_at(t.c, shift) + square_at(t.d, shift);
    return (uint32_t)(int)(sqrtf(sum) * 0.5F + 0.5F) << shift;
}

/* Of the even bytes. */
static inline uint32_t mean_bytes(Four t, int shift) {
    const uint32_t even = 0x00ff00ff, sum = (t.a >> shift & even) + (t.b >> shift & even) +
                                            (t.c >> shift & even) + (t.d >> shift & even);
    return ((sum + 0x00020002) >> 2 & even) << shift;
}

static uint32_t mean_radiance(Four t) {
    const Vec3 sum =
        vec_add(vec_add(vec_add(radiance_decode(t.a), radiance_decode(t.b)), radiance_decode(t.c)),
                radiance_decode(t.d));
    return radiance_encode(vec_scale(sum, 0.25));
}

static inline Four four_at(const uint32_t *row, const uint32_t *above, size_t x) {
    return (Four){row[2 * x], row[2 * x + 1], above[2 * x], above[2 * x + 1]};
}

/* Averages in linear light. Each kind has its own loop, so that the compiler can vectorise it. */
static void halve_rows(const Texture *texture, const uint32_t *row, const uint32_t *above, size_t count,
                       uint32_t *restrict to) {
    if (texture->kind != TEXTURE_COLOR) {
        for (size_t x = 0; x < count; x++)
            to[x] = mean_bytes(four_at(row, above, x), 0) | mean_bytes(four_at(row, above, x), 8);
    } else if (!texture->hdr) {
        for (size_t x = 0; x < count; x++) {
            const Four four = four_at(row, above, x);
            to[x] = mean_root(four, 0) | mean_root(four, 10) | mean_root(four, 20);
        }
    } else {
        for (size_t x = 0; x < count; x++)
            to[x] = mean_radiance(four_at(row, above, x));
    }
}

/* Rows that are worth a task of their own, in an image of this width. */
static size_t band_rows(size_t width) { return ((size_t)1 << 18) / width + 1; }

static void share_bands(size_t width, size_t height, void (*task)(void *context, size_t band),
                        void *context) {
    thread_share(system_threads(), (height - 1) / band_rows(width) + 1, task, context);
}

/* A level, which the next one follows. */
typedef struct {
    const Texture *texture;
    uint32_t *texels;
    size_t width, height;
} Level;

static void halve_band(void *context, size_t band) {
    const Level *from = context;
    const size_t width = from->width, rows = band_rows(width);
    for (size_t y = band * rows; y < MIN((band + 1) * rows, (from->height + 1) / 2); y++) {
        const uint32_t *row = from->texels + 2 * y * width,
                       *above = from->texels + MIN(2 * y + 1, from->height - 1) * width;
        uint32_t *to = from->texels + width * from->height + y * ((width + 1) / 2);
        halve_rows(from->texture, row, above, width / 2, to);
        if (width % 2 == 1)
            halve_rows(from->texture, (const uint32_t[]){row[width - 1], row[width - 1]},
                       (const uint32_t[]){above[width - 1], above[width - 1]}, 1, to + width / 2);
    }
}

static void make_levels(const Texture *texture) {
    Level from = {texture, texture->texels, (size_t)texture->width, (size_t)texture->height};
    for (int level = 1; level < texture->levels; level++) {
        share_bands(from.width, (from.height + 1) / 2, halve_band, &from);
        from = (Level){texture, from.texels + from.width * from.height, (from.width + 1) / 2,
                       (from.height + 1) / 2};
    }
}

static uint32_t data_texel(Vec3 values) {
    const Vec3 v = vec_along(vec_all(0.5), vec_min(vec_max(values, vec_all(0)), vec_all(1)), 255);
    return (uint32_t)v.x | (uint32_t)v.y << 8 | (uint32_t)v.z << 16 | 0xff000000U;
}

/* True if some pixel is not opaque. */
static bool fill_row(const Texture *texture, const Pixels *pixels, size_t row, const uint32_t *roots,
                     uint32_t *to) {
    const size_t width = (size_t)pixels->width;
    if (pixels->hdr) {
        const float *from = (const float *)pixels->data + 3 * row * width;
        for (size_t x = 0; x < width; x++, from += 3)
            to[x] = (texture->hdr ? radiance_encode : data_texel)(vec3(from[0], from[1], from[2]));
        return false;
    }
    const unsigned char *from = (const unsigned char *)pixels->data + 4 * row * width;
    uint32_t common = UINT32_MAX;
    memcpy(to, from, 4 * width);
    for (size_t x = 0; x < width; x++)
        common &= to[x];
    for (size_t x = 0, end = texture->kind == TEXTURE_COLOR ? width : 0; x < end; x++, from += 4)
        to[x] = roots[from[0]] | roots[from[1]] << 10 | roots[from[2]] << 20;
    return common >> 24 != 255;
}

typedef struct {
    const Texture *texture;
    const Pixels *pixels;
    uint32_t roots[256];
    atomic_bool has_alpha;
} Filling;

static void fill_band(void *context, size_t band) {
    Filling *f = context;
    const size_t width = (size_t)f->pixels->width, height = (size_t)f->pixels->height,
                 rows = band_rows(width);
    bool has_alpha = false;
    for (size_t y = band * rows; y < MIN((band + 1) * rows, height); y++)
        has_alpha |=
            fill_row(f->texture, f->pixels, height - 1 - y, f->roots, f->texture->texels + y * width);
    if (has_alpha)
        f->has_alpha = true;
}

/* Leaves an image that is not grey alone. Black to white is a hundredth of the image's width high. */
static void heights_to_normals(const Texture *texture) {
    const size_t width = (size_t)texture->width, height = (size_t)texture->height;
    uint32_t *texels = texture->texels;
    for (size_t i = 0; i < width * height; i++)
        if (((texels[i] ^ texels[i] >> 8) & 0xffff) != 0)
            return;
    for (size_t i = 0; i < width * height; i++) /* the alpha byte keeps the height meanwhile */
        texels[i] <<= 24;
    const double slope = 0.01 * (double)width / (2 * 255);
    for (size_t y = 0; y < height; y++) {
        uint32_t *row = texels + y * width;
        const uint32_t *below = texels + (y + height - 1) % height * width,
                       *above = texels + (y + 1) % height * width;
        for (size_t x = 0; x < width; x++) {
            const Vec3 n = vec_unit(
                vec3(slope * ((int)(row[(x + width - 1) % width] >> 24) - (int)(row[(x + 1) % width] >> 24)),
                     slope * ((int)(below[x] >> 24) - (int)(above[x] >> 24)), 1));
            row[x] |= data_texel(vec_along(vec_all(0.5), n, 0.5)) & 0xffffff;
        }
    }
}

Texture *texture_create(const Pixels *pixels, TextureKind kind) {
    Texture shape = {.kind = (int)kind,
                     .width = pixels->width,
                     .height = pixels->height,
                     .levels = 1,
                     .hdr = pixels->hdr && kind == TEXTURE_COLOR,
                     .count = 1};
    for (int w = shape.width, h = shape.height; w > 1 || h > 1;
         w = (w + 1) / 2, h = (h + 1) / 2, shape.levels++)
        shape.count += (size_t)w * (size_t)h;
    Texture *texture = malloc(sizeof *texture);
    shape.texels = system_alloc_aligned(shape.count * sizeof *shape.texels);
    if (!texture || !shape.texels) {
        free(texture);
        system_free_aligned(shape.texels);
        return NULL;
    }
    *texture = shape;
    Filling filling = {texture, pixels};
    for (int i = 0; i < 256; i++)
        filling.roots[i] = (uint32_t)lround(1023 * sqrt(srgb_to_linear(i / 255.0)));
    share_bands((size_t)shape.width, (size_t)shape.height, fill_band, &filling);
    texture->has_alpha = filling.has_alpha;
    if (kind == TEXTURE_NORMALS)
        heights_to_normals(texture);
    make_levels(texture);
    return texture;
}

void texture_free(Texture *texture) {
    if (texture)
        system_free_aligned(texture->texels);
    free(texture);
}
