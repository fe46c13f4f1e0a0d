/* The scenes under test: generating them, identifying them, and knowing their right pictures. */
#ifndef LAB_SUBJECT_H
#define LAB_SUBJECT_H

#include "device/reference/reference.h"

/* `count` spheres over a floor, filling the same space whatever their number. The same on every machine. */
bool subject_generate(int count, Scene *scene, Error *error);

/* Scenes that each add one kind of ray to the eye rays of the first. */
extern const char *const RAY_SCENES[];
bool subject_of_rays(int index, Scene *scene, Error *error);

enum { PROBES_MOST = 256 };

/* The reference's colour at some pixels of one view. */
typedef struct {
    Settings settings;
    int count;
    size_t pixels[PROBES_MOST];
    Vec3 colors[PROBES_MOST];
} Truth;

/* Takes fewer pixels where the reference is slow. */
void truth_make(const Reference *reference, const View *view, const atomic_bool *cancel, Truth *truth);

/* Fills the film with a colour that no picture has, so that a pixel left out counts as wrong. */
void truth_clear_film(const Film *film);
int truth_count_wrong(const Truth *truth, const Film *film);

/* Rounding may move a few pixels at edges. */
static inline bool truth_accepts(const Truth *truth, int wrong) {
    return wrong <= MAX(truth->count / 32, MIN(truth->count / 8, 1));
}

#endif
