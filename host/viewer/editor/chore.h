/* Slow file work, done on a thread of its own so that the window never waits for it. */
#ifndef VIEWER_EDITOR_CHORE_H
#define VIEWER_EDITOR_CHORE_H

#include "base/path.h"
#include "base/thread.h"
#include "device/device.h"
#include "viewer/editor/recovery.h"

typedef enum {
    CHORE_NONE,
    CHORE_SCENE,
    CHORE_MODEL,
    CHORE_TEXTURE,
    CHORE_PANORAMA,
    CHORE_IMAGE, /* a panorama if it has that shape, and else a texture */
    CHORE_RECOVERY,
    CHORE_DEVICES
} ChoreKind;

/* Zeroed is idle. */
typedef struct {
    int kind;
    Origin file; /* to read, with its stamp from before it is read; or that a recovery copy stands for */
    Scene scene; /* loaded; or to be copied for recovery; or just a holder of the assets to load into */
    const Mesh *mesh;
    const Texture *texture;
    int map_kind;
    const Panorama *panorama;
    DeviceList devices;
    bool ok;
    Error error;
    char warning[ERROR_SIZE]; /* the first */
    Thread thread;
    atomic_bool finished;
    void (*wake)(void);
} Chore;

/* `chore` must be idle. `scene` is null for CHORE_SCENE and CHORE_DEVICES. */
void chore_start(Chore *chore, ChoreKind kind, const Origin *file, int map_kind, const Scene *scene,
                 void (*wake)(void));

/* True once the results can be read; chore_clear then makes it idle. */
bool chore_is_finished(Chore *chore);

/* Waits for it if need be. */
void chore_clear(Chore *chore);

#endif
