/* The window. */
#ifndef VIEWER_VIEWER_H
#define VIEWER_VIEWER_H

#include "viewer/editor/live.h"

typedef struct {
    const char *key, *value;
} Override;

typedef struct {
    const char *path; /* null for a bundled scene */
    LiveDevices devices;
    const Override *overrides; /* for the first scene; they end at a null key */
    bool replay;               /* fly a camera path, print frame times and leave */
    double share; /* if not zero, the replay traces this share of the pixels and prints their quality */
} ViewerOptions;

typedef enum { VIEWER_CLOSED, VIEWER_FAILED, VIEWER_INTERRUPTED } ViewerResult;

ViewerResult viewer_run(const ViewerOptions *options, Error *error);

#endif
