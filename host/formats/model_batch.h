/* Loads a JSON scene's small models side by side, before its reader asks for them one by one. A model that
 * fails is passed over, and the reader then tries it and says why. */
#ifndef FORMATS_MODEL_BATCH_H
#define FORMATS_MODEL_BATCH_H

#include "formats/json.h"
#include "scene/assets.h"

/* The scene need not have been checked. Its models' warnings go to its error, from this thread and in the
 * scene's order. False if memory runs out. */
bool model_batch_load(Assets *assets, const Json *json, const char *folder);

#endif
