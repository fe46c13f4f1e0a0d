/* Copies of unsaved work, in the user's state folder, that outlive a crash. Each belongs to a process. */
#ifndef VIEWER_EDITOR_RECOVERY_H
#define VIEWER_EDITOR_RECOVERY_H

#include "base/path.h"
#include "scene/scene.h"

/* The file that a scene came from, which may be none, and its stamp at the time. */
typedef struct {
    Path path;
    uint64_t stamp;
} Origin;

bool recovery_write(int process, const Scene *scene, const Origin *origin, Error *error);
void recovery_remove(int process);

/* The number of a process that has ended and left a copy; zero if there is none. */
int recovery_find_orphan(void);

/* Where that copy is, and where it came from. */
void recovery_paths(int process, Path *copy, Origin *origin);

#endif
