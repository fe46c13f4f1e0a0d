#include "cli/cli.h"
#include "formats/images.h"

#include <stdio.h>

/* Brings a linear image to the scale of the 8-bit one that it is compared with. */
static void encode_srgb(const Film *film) {
    for (size_t i = 0; i < 3 * tile_pixels(film->area); i++)
        film->linear[i] = (float)srgb_from_linear(fmin(film->linear[i], 1));
}

static bool read_pair(char *const *paths, Film *films, Error *error) {
    bool encoded[2];
    if (!image_read(paths[0], &films[0], &encoded[0], error) ||
        !image_read(paths[1], &films[1], &encoded[1], error))
        return false;
    if (films[0].area.width != films[1].area.width || films[0].area.height != films[1].area.height)
        return FAIL(error, "the sizes differ: %s is %d x %d and %s is %d x %d", paths[0], films[0].area.width,
                    films[0].area.height, paths[1], films[1].area.width, films[1].area.height);
    if (encoded[0] != encoded[1])
        encode_srgb(&films[encoded[0]]);
    return true;
}

static int run(const Arguments *arguments) {
    const char *diff_path = cli_value(arguments, "diff");
    double threshold = 0.01, allowed = 0;
    Error error = {.warn = cli_warn};
    int layer = 0;
    if (!cli_number(arguments, "threshold", 0, 1e30, &threshold) ||
        !cli_number(arguments, "allow", 0, 100, &allowed))
        return EXIT_USAGE;
    if (diff_path && !image_layer_for(diff_path, &layer, &error))
        return cli_misuse(arguments, "%s", error.message);

    Film films[2] = {0}, diff = {0};
    Difference d = {0};
    bool ok =
        read_pair(arguments->operands, films, &error) && film_create(&diff, films[0].area, layer, &error);
    if (ok) {
        d = film_compare(&films[0], &films[1], threshold, diff_path ? &diff : NULL);
        printf("largest error  %.6g\nRMSE           %.6g\nPSNR           %.2f dB\npixels differ  %.4f%% (by "
               "more than %g)\n",
               d.largest, d.rmse, d.psnr, 100 * d.differing, threshold);
        ok = !diff_path || image_write(diff_path, &diff, 1, &error);
    }
    film_free(&films[0]);
    film_free(&films[1]);
    film_free(&diff);
    return !ok ? cli_fail(error.message) : 100 * d.differing > allowed ? EXIT_FAILED : EXIT_DONE;
}

static const Option OPTIONS[] = {
    {"diff", "FILE", "write the absolute differences as an image"},
    {"threshold", "X", "a pixel differs if a channel is off by more than this (default 0.01)"},
    {"allow", "PERCENT", "succeed if at most this share of pixels differs (default 0)"},
    {0},
};

const Command COMPARE_COMMAND = {"compare",
                                 "A B",
                                 "Compare two images",
                                 "Two float images are compared in linear light, and others in sRGB from 0 "
                                 "to 1.\nThe exit status is 1 if they differ.\n",
                                 2,
                                 2,
                                 OPTIONS,
                                 run};
