/* What is done with a live picture, apart from showing it. */
#include "base/system.h"
#include "formats/images.h"
#include "viewer/editor/live.h"

void live_picture_free(LivePicture *picture) {
    for (int i = 0; i < LAYERS; i++)
        free(picture->layers[i]);
    sketch_free(&picture->sketch);
    *picture = (LivePicture){0};
}

static int byte_gap(const LivePicture *picture, size_t pixel, int channel) {
    return abs((int)(picture->layers[0][pixel] >> 8 * channel & 255) -
               (int)(picture->layers[1][pixel] >> 8 * channel & 255));
}

Difference live_picture_difference(const LivePicture *picture) {
    const size_t pixels = (size_t)picture->width * (size_t)picture->height;
    int64_t squares = 0;
    int largest = 0;
    for (size_t i = 0; i < pixels; i++) {
        for (int channel = 0; channel < 3; channel++) {
            const int gap = byte_gap(picture, i, channel);
            squares += (int64_t)gap * gap;
            largest = MAX(largest, gap);
        }
    }
    const double rmse = sqrt((double)squares / (3 * (double)pixels)) / 255;
    return (Difference){largest / 255.0, rmse, rmse > 0 ? -20 * log10(rmse) : HUGE_VAL};
}

bool live_picture_write(const LivePicture *picture, int gain, const char *path, Error *error) {
    Film film;
    if (!picture->layers[1])
        return FAIL(error, "the two sides have no picture yet");
    if (!film_create(&film, (Tile){0, 0, picture->width, picture->height}, FILM_LINEAR | FILM_DISPLAY, error))
        return false;
    for (size_t i = 0; i < tile_pixels(film.area); i++) {
        const uint32_t half = picture->layers[2 * (int)(i % (size_t)picture->width) >= picture->width][i];
        film.display[i] = 0xff000000U;
        for (int channel = 0; channel < 3; channel++) {
            const uint32_t byte = gain > 0 ? (uint32_t)MIN(gain * byte_gap(picture, i, channel), 255)
                                           : half >> 8 * channel & 255;
            film.display[i] |= byte << 8 * channel;
            film.linear[3 * i + (size_t)channel] = (float)srgb_to_linear(byte / 255.0);
        }
    }
    const bool ok = image_write(path, &film, system_threads(), error);
    film_free(&film);
    return ok;
}
