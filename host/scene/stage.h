/* What a lone model is shown in. */
#ifndef SCENE_STAGE_H
#define SCENE_STAGE_H

#include "scene/scene.h"

/* The scene holds just the model. This adds the file's cameras and lights, the studio, and a floor that shows
 * only its shadow. */
bool stage_model(Scene *scene, Error *error);
/* Turns the model's up axis, and sets the stage anew. */
bool stage_turn_up(Scene *scene, int up, Error *error);
void stage_remove_floor(Scene *scene);
/* Adds a key, a fill, a rim and an ambient light, for a scene that has no environment. */
bool stage_add_lamps(Scene *scene, Error *error);

#endif
