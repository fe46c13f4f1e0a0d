/* Labelled rows for the scene's fields. Each returns true if it changed its value; a bad typed value
 * becomes a message and changes nothing. */
#ifndef VIEWER_WIDGETS_H
#define VIEWER_WIDGETS_H

#include "scene/fields.h"
#include "viewer/app.h"

void widget_heading(const char *text);

/* Starts a row, and makes the next widget fill it. */
void widget_label(const char *label, const char *help);

/* `field` gives the range and the help. */
bool widget_numbers(App *app, const char *label, const Field *field, void *values, int count);
bool widget_color(App *app, const char *label, const char *help, Vec3 *color);

/* `names` ends at a null. */
bool widget_choice(const char *label, const char *help, const char *const *names, int *chosen);

/* Any field but a paint, an index of refraction, a material or a mesh. */
bool widget_field(App *app, const Field *field, void *record);

/* The fields with the given keys, which end at a null; or all of them, if `keys` is null. */
bool widget_fields(App *app, const Record *record, void *item, const char *const *keys);

#endif
