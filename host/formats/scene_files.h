/* Opening and saving scenes and models. */
#ifndef FORMATS_SCENE_FILES_H
#define FORMATS_SCENE_FILES_H

#include "base/path.h"
#include "formats/json.h"
#include "scene/scene.h"

/* The newest version of the scene format. */
enum { SCENE_VERSION = 1 };

/* Opens a JSON or NFF scene, or a model, which it lights. On failure `scene` is left zeroed. */
bool scene_load(const char *path, Scene *scene, Error *error);

/* The same with portable assets, so that the scene has the same fingerprint in every build. */
bool scene_load_portable(const char *path, Scene *scene, Error *error);

/* Loads a model, or finds it among the assets. Null on failure. */
const Mesh *model_load(Assets *assets, const char *path, Error *error);

/* Adds what `json` holds to the scene: lists grow, and settings are overridden. Paths start at `folder`. */
bool scene_read_json(const Json *json, const char *folder, Scene *scene);

/* The scene as JSON, with paths relative to the absolute path `folder`. */
void scene_write_json(const Scene *scene, const char *folder, Text *text);
bool scene_save(const Scene *scene, const char *path, Error *error);

/* Where the bundled scenes are: beside the installed program, or in the source tree. */
bool scene_bundled_folder(Path *folder);

#endif
