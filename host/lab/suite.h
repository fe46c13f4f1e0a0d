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
    double limit;
    bool quick;
    Steps threads, sizes, objects, depths;
} Suite;

Suite suite_default(bool quick);
void suite_free(Suite *suite);

/* Overrides what the file gives. */
bool suite_read(const char *path, Suite *suite, Error *error);
bool suite_choose_experiments(Suite *suite, const char *list, Error *error);

/* Fills in the machine, the devices, and every cell that is to be measured. `sources` gets the path of each
 * cell's scene, as an index into the suite's; or -1 for generated spheres. */
typedef ARRAY(int) Sources;
bool suite_plan(Suite *suite, Run *run, Sources *sources, Error *error);

#endif
