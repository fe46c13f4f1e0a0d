/* Every change that the editor can make. Each can be undone, and one that fails changes nothing. */
#ifndef VIEWER_EDITOR_EDITS_H
#define VIEWER_EDITOR_EDITS_H

#include "viewer/editor/document.h"

typedef enum {
    PRESET_MATTE,
    PRESET_PLASTIC,
    PRESET_METAL,
    PRESET_GLASS,
    PRESET_GLOWING,
    PRESET_COUNT
} Preset;

/* A floor, two lights and a camera: the least that shows whatever is added next. */
bool edit_starter_scene(Scene *scene, Error *error);

/* These put the new thing where the eye looks, at a size to suit, and select it. An object rests on what is
 * there. `mesh` is for OBJECT_MESH.
 */
bool edit_add_object(Document *document, int kind, const Mesh *mesh, Error *error);
bool edit_add_light(Document *document, int kind, Error *error);

/* These act on the selection, and do nothing without one. */
bool edit_duplicate(Document *document, Error *error);
bool edit_delete(Document *document, Error *error);
bool edit_move_to(Document *document, Vec3 position, Error *error);
bool edit_drop(Document *document, Error *error);

/* These replace the selected thing. */
bool edit_object(Document *document, const Object *object, Error *error);
bool edit_light(Document *document, const Light *light, Error *error);

/* The material of the selected object, or of its selected part. `index` gets the scene's, or -1 if it is the
 * model's own or the default. */
const Material *edit_selected_material(const Document *document, int *index);
/* Changes that material, for all who share it unless `own` is set. */
bool edit_material(Document *document, const Material *material, bool own, Error *error);
/* Gives the selection one of the scene's materials or, for -1, the model's own again. */
bool edit_use_material(Document *document, int index, Error *error);
bool edit_preset(Document *document, Preset preset, Error *error);

bool edit_settings(Document *document, const Settings *settings, Error *error);
bool edit_background(Document *document, Vec3 color, const Environment *environment, Error *error);

/* Replaces the chosen camera, or with `add` makes another, and looks through it. */
bool edit_camera(Document *document, const Camera *camera, bool add, Error *error);
bool edit_delete_camera(Document *document, Error *error);

/* Makes the view the scene's first camera, which `render` uses, unless one of its cameras has it already. The
 * scene's own cameras stay, after it. */
bool edit_keep_view(Document *document, Error *error);

#define SAVED_VIEW "saved view"

#endif
