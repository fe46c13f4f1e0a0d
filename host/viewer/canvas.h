/* A pair of textures that shaders draw into together, and others then read: colours, and details about them.
 */
#ifndef VIEWER_CANVAS_H
#define VIEWER_CANVAS_H

typedef struct {
    unsigned frame, textures[2], formats[2];
    int width, height; /* of the textures */
} Canvas;

void canvas_open(Canvas *canvas, unsigned color_format, unsigned detail_format);

/* Loses what was drawn, if the size differs. */
void canvas_resize(Canvas *canvas, int width, int height);

/* Directs drawing to its first columns and rows. */
void canvas_draw_into(const Canvas *canvas, int width, int height);

/* Gives the textures to the current program's samplers of those names, on `unit` and the next. */
void canvas_read(const Canvas *canvas, int unit, const char *colors, const char *details);

#endif
