/* The scene being edited, with its history and its file. It knows nothing of the window. */
#ifndef VIEWER_EDITOR_DOCUMENT_H
#define VIEWER_EDITOR_DOCUMENT_H

#include "base/path.h"
#include "scene/camera.h"

typedef enum { SELECT_NOTHING, SELECT_OBJECT, SELECT_LIGHT } SelectionKind;

typedef struct {
    int kind, index;
    const char *part; /* the name of one of a model's materials; null for the whole object */
} Selection;

/* One step of the history. Steps share their meshes and textures. */
typedef struct {
    Scene scene;
    Selection selection;
    int camera;  /* the chosen one; 0 where the scene has none */
    uint64_t id; /* differs between any two states of the scene */
} State;

typedef ARRAY(State) History;

/* What options on the command line can override. */
typedef struct {
    Settings settings;
    Vec3 background;
    Environment environment;
} Look;

typedef struct {
    State now;
    History past, future;
    bool in_gesture; /* further edits join the last step, as those of one drag do */
    /* What the window looks through. Looking around is not an edit: it leaves the scene's cameras alone. */
    Camera eye;
    bool eye_moved;
    Path path; /* empty for a scene that has no file yet */
    uint64_t saved_id;
    uint64_t file_stamp;    /* of the file as this scene was read from it or written to it */
    uint64_t noticed_stamp; /* of the file when it was last looked at */
    /* Options last for the session. Whatever still has its `overridden` value is saved with its `own`. */
    Look own, overridden;
} Document;

/* Takes over `scene`, and forgets the history. `document` is zeroed or was opened before. */
void document_open(Document *document, Scene *scene, const char *path, int camera);
void document_close(Document *document);

bool document_is_modified(const Document *document);

/* Whether Save can write to `path`: only JSON scenes can be saved. */
bool document_has_own_file(const Document *document);
bool document_save(Document *document, const char *path, Error *error);

/* Whether saving to `path` would replace another program's change. */
bool document_would_overwrite(const Document *document, const char *path);

Look document_look_of(const Scene *scene);

/* True once for each change that another program makes to the file. */
bool document_file_changed(Document *document);

/* Records the state for undo, and returns the scene to change. Null if memory runs out. */
Scene *document_edit(Document *document, Error *error);
void document_end_gesture(Document *document);

/* False if there is nothing to undo or redo. */
bool document_undo(Document *document);
bool document_redo(Document *document);

/* Looks through one of the scene's cameras. */
void document_choose_camera(Document *document, int index);

/* Null unless something of that kind is selected. */
const Object *document_object(const Document *document);
const Light *document_light(const Document *document);

#endif
