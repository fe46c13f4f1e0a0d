/* What to measure. */
#ifndef LAB_SUITE_H
#define LAB_SUITE_H

#include "base/path.h"
#include "device/device.h"
#include "lab/results.h"

enum { STEPS_MOST = 64 };

typedef struct {
    int values[STEPS_MOST];
    int count;
} Steps;

typedef struct {
    unsigned experiments; /* a bit for each */
    ARRAY(Path) scenes;   /* the first serves the experiments that take one; none: the bundled ones */
    char devices[256];    /* a list of names, or empty for all */
    int width, height;    /* zero: each scene's own */
    int samples;          /* zero: each scene's own, and 1 for bundled scenes */
    int repeats;
    bool exact_repeats;    /* else they go on where the interval is loose */
    double sample_seconds; /* that a timed sample should last */
    double limit, sustain_seconds;
    bool quick, pinned;
    Text kernel; /* a source to time beside the built-in one; may be empty */
    Steps threads, sizes, objects, depths;
} Suite;

Suite suite_default(bool quick);
void suite_free(Suite *suite);

/* Overrides what the file gives. */
bool suite_read(const char *path, Suite *suite, Error *error);
bool suite_choose_experiments(Suite *suite, const char *list, Error *error);

#endif
