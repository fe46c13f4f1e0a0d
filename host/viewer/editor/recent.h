/* The files that were opened or saved last, kept in the user's state folder. */
#ifndef VIEWER_EDITOR_RECENT_H
#define VIEWER_EDITOR_RECENT_H

#include "base/path.h"

enum { RECENT_MOST = 10 };

typedef struct {
    Path paths[RECENT_MOST]; /* newest first */
    int count;
} Recent;

/* Leaves out files that have gone. */
void recent_read(Recent *recent);
void recent_add(const char *path);

#endif
