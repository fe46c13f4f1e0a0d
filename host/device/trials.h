/* Small built-in scenes, one for each thing that a driver might get wrong. */
#ifndef DEVICE_TRIALS_H
#define DEVICE_TRIALS_H

#include "scene/camera.h"
#include "scene/film.h"

/* Every kernel of one lane can trace this. */
enum { TRIAL_PLAIN };

typedef struct {
    const char *name;
    double allowed; /* the share of its pixels that rounding may move */
    Scene scene;
    View view;
    Film film; /* linear, for a device to fill */
} Trial;

int trial_count(void);

/* The kernel features that it needs, besides trees and triangles. */
int trial_feature(int number);

/* `side` is the picture's, and is odd if rays are to fall exactly on edges. Call trial_close on failure too.
 */
bool trial_open(int number, int side, Trial *trial, Error *error);
void trial_close(Trial *trial);

/* Finds the share of the film's pixels that differ from `reference`'s. */
bool trial_judge(const Trial *trial, double *wrong, Error *error);

#endif
