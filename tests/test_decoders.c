/* The quick image readers give what stb does, or leave the image to it. */
#include "formats/images.h"
#include "support.h"

#include <stb/stb_image.h>
#include <stb/stb_image_write.h>
#include <zlib.h>

enum { GREY = 0, RGB = 2, INDEXED = 3, GREY_ALPHA = 4, RGBA = 6, PAETH = 4 };

typedef struct {
    int width, height, depth, type;
    int filter; /* of every row; negative for a random one in each */
    bool has_alphas;
} Form;

static void add_number(Bytes *to, size_t number) {
    for (int shift = 24; shift >= 0; shift -= 8)
        assert_true(ARRAY_PUSH(to, (unsigned char)(number >> shift)));
}

static void add_chunk(Bytes *file, const char *name, const unsigned char *data, size_t size) {
    add_number(file, size);
    assert_true(ARRAY_APPEND(file, name, 4) && ARRAY_APPEND(file, data, size));
    add_number(file, crc32(0, file->items + file->count - size - 4, (uInt)size + 4));
}

/* Small changes make for ties among a pixel's neighbours, and large ones for sums that wrap. */
static Bytes random_bytes(size_t count) {
    Bytes bytes = {0};
    const double most = between(0, 1) < 0.5 ? 3 : 128;
    for (size_t i = 0; i < count; i++)
        assert_true(ARRAY_PUSH(&bytes, (unsigned char)(int)floor(between(-most, most))));
    return bytes;
}

/* Any bytes are a filtered image, so this needs no encoder. */
static Bytes random_png(Form form) {
    static const int CHANNELS[] = {[GREY] = 1, [RGB] = 3, [INDEXED] = 1, [GREY_ALPHA] = 2, [RGBA] = 4};
    const size_t row = 1 + (size_t)(form.width * CHANNELS[form.type] * form.depth + 7) / 8;
    Bytes file = {0}, header = {0}, rows = random_bytes(row * (size_t)form.height),
          colors = random_bytes(768);
    for (size_t at = 0; at < rows.count; at += row)
        rows.items[at] = (unsigned char)(form.filter < 0 ? (int)between(0, PAETH + 1) : form.filter);
    add_number(&header, (size_t)form.width);
    add_number(&header, (size_t)form.height);
    const unsigned char rest[5] = {(unsigned char)form.depth, (unsigned char)form.type};
    assert_true(ARRAY_APPEND(&header, rest, sizeof rest) && ARRAY_APPEND(&file, "\x89PNG\r\n\x1a\n", 8));
    add_chunk(&file, "IHDR", header.items, header.count);
    add_chunk(&file, "tEXt", colors.items, 5);
    if (form.type == INDEXED)
        add_chunk(&file, "PLTE", colors.items, colors.count);
    if (form.has_alphas)
        add_chunk(&file, "tRNS", colors.items + 1,
                  form.type == INDEXED ? 100 : 2 * (size_t)CHANNELS[form.type]);
    uLongf size = compressBound((uLong)rows.count);
    unsigned char *stream = malloc(size);
    assert_int_equal(compress(stream, &size, rows.items, (uLong)rows.count), Z_OK);
    add_chunk(&file, "IDAT", stream, size / 3);
    add_chunk(&file, "IDAT", stream + size / 3, size - size / 3);
    add_chunk(&file, "IEND", colors.items, 0);
    free(stream);
    free(header.items);
    free(rows.items);
    free(colors.items);
    return file;
}

/* Whether the quick reader took the file. If so, its pixels must be stb's. */
static bool png_is_taken(const Bytes *file, Form form) {
    Pixels pixels = {NULL, form.width, form.height};
    REQUIRE(png_try_decode(file, &pixels, &test_error));
    if (!pixels.data)
        return false;
    int width, height, channels;
    unsigned char *expected =
        stbi_load_from_memory(file->items, (int)file->count, &width, &height, &channels, 4);
    assert_non_null(expected);
    assert_memory_equal(pixels.data, expected, 4 * (size_t)width * (size_t)height);
    free(expected);
    free(pixels.data);
    return true;
}

static bool form_is_taken(Form form) {
    Bytes file = random_png(form);
    const bool taken = png_is_taken(&file, form);
    free(file.items);
    return taken;
}

static Form random_form(void) {
    static const int TYPES[] = {GREY, RGB, INDEXED, GREY_ALPHA, RGBA};
    const int type = TYPES[(int)between(0, 5)];
    return (Form){(int)between(1, 40),
                  (int)between(1, 12),
                  type != INDEXED && between(0, 1) < 0.5 ? 16 : 8,
                  type,
                  -1,
                  type == INDEXED && between(0, 1) < 0.5};
}

static void every_usual_png_is_read_as_stb_reads_it(void **state) {
    (void)state;
    test_seed = 1;
    for (int i = 0; i < 600; i++)
        assert_true(form_is_taken(random_form()));
    assert_true(form_is_taken((Form){700, 700, 8, RGBA, PAETH}));
}

static void other_kinds_of_png_are_left_to_stb(void **state) {
    (void)state;
    assert_false(form_is_taken((Form){9, 9, 4, INDEXED}));
    assert_false(form_is_taken((Form){9, 9, 1, GREY}));
    assert_false(form_is_taken((Form){9, 9, 8, RGB, .has_alphas = true}));
    assert_false(form_is_taken((Form){9, 9, 8, RGB, PAETH + 1}));
}

static void a_damaged_png_is_never_read_otherwise(void **state) {
    (void)state;
    test_seed = 2;
    int left = 0;
    for (int i = 0; i < 2000; i++) {
        const Form form = random_form();
        Bytes file = random_png(form);
        const size_t place = (size_t)between(0, (double)file.count);
        assert_false(png_is_taken(&(Bytes){file.items, place}, form));
        file.items[place] ^= (unsigned char)(1 << (int)between(0, 8));
        left += !png_is_taken(&file, form);
        free(file.items);
    }
    assert_in_range(left, 1000, 1999); /* damage to a palette or a comment is not seen */
}

static void add_to_file(void *file, void *data, int size) {
    assert_true(ARRAY_APPEND((Bytes *)file, data, (size_t)size));
}

enum { JPEG_WIDTH = 75, JPEG_HEIGHT = 41 };

static Bytes wavy_jpeg(int channels, int quality) {
    unsigned char waves[JPEG_WIDTH * JPEG_HEIGHT * 3];
    for (int i = 0; i < JPEG_WIDTH * JPEG_HEIGHT * channels; i++) {
        const int x = i / channels % JPEG_WIDTH, y = i / channels / JPEG_WIDTH;
        waves[i] = (unsigned char)(128 + 100 * sin(0.1 * x + 0.07 * y + 2 * (i % channels)));
    }
    Bytes file = {0};
    assert_true(
        stbi_write_jpg_to_func(add_to_file, &file, JPEG_WIDTH, JPEG_HEIGHT, channels, waves, quality));
    assert_true(ARRAY_PUSH(&file, 0));
    file.count--;
    return file;
}

/* The greatest difference from what stb reads. */
static int jpeg_difference(const Assets *assets, int channels, int quality) {
    Bytes file = wavy_jpeg(channels, quality);
    Pixels pixels;
    int width, height, most = 0;
    REQUIRE(pixels_decode(assets, &file, &pixels, &test_error));
    unsigned char *expected =
        stbi_load_from_memory(file.items, (int)file.count, &width, &height, &channels, 4);
    assert_true(expected && pixels.width == JPEG_WIDTH && pixels.height == JPEG_HEIGHT);
    for (int i = 0; i < 4 * JPEG_WIDTH * JPEG_HEIGHT; i++)
        most = MAX(most, abs(expected[i] - ((const unsigned char *)pixels.data)[i]));
    free(expected);
    free(pixels.data);
    free(file.items);
    return most;
}

/* The lower quality halves the colour's resolution. */
static void a_jpeg_differs_only_by_rounding_and_in_portable_assets_not_at_all(void **state) {
    (void)state;
    Assets *quick = assets_create(), *portable = assets_create();
    assets_make_portable(portable);
    for (int channels = 1; channels <= 3; channels += 2) {
        for (int quality = 80; quality <= 95; quality += 15) {
            assert_in_range(jpeg_difference(quick, channels, quality), 0, 4);
            assert_int_equal(jpeg_difference(portable, channels, quality), 0);
        }
    }
    assets_release(quick);
    assets_release(portable);
}

static void a_jpeg_that_is_cut_short_is_an_error(void **state) {
    (void)state;
    Assets *assets = assets_create();
    Bytes file = wavy_jpeg(3, 95);
    Pixels pixels;
    file.count -= file.count / 4;
    file.items[file.count] = 0;
    assert_false(pixels_decode(assets, &file, &pixels, &test_error));
    assert_string_equal(test_error.message, "the file is cut short");
    free(pixels.data);
    free(file.items);
    assets_release(assets);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_usual_png_is_read_as_stb_reads_it),
        cmocka_unit_test(other_kinds_of_png_are_left_to_stb),
        cmocka_unit_test(a_damaged_png_is_never_read_otherwise),
        cmocka_unit_test(a_jpeg_differs_only_by_rounding_and_in_portable_assets_not_at_all),
        cmocka_unit_test(a_jpeg_that_is_cut_short_is_an_error)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
