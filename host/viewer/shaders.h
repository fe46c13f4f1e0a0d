/* The window's OpenGL programs. */
#ifndef VIEWER_SHADERS_H
#define VIEWER_SHADERS_H

#include "base/error.h"
#include "scene/camera.h"
#include "viewer/gl.h"

/* The shaders in this folder, which the build embeds. */
extern const char BLEND_SHADER[], BLIT_SHADER[], FILL_SHADER[], REUSE_SHADER[], SOFTEN_SHADER[];

/* `defines` goes in front of both shaders, and a definition of VERTEX in front of `vertex`. If that is null,
 * three vertices make a triangle that covers the viewport. */
bool shader_program(const char *defines, const char *vertex, const char *fragment, unsigned *program,
                    Error *error);

/* A texture that is clamped at its edges, and has no image yet. */
unsigned shader_texture(int filter);

/* These are about the program in use. The second leaves texture unit 0 active. */
int shader_uniform(const char *name);
void shader_sampler(const char *name, int unit, unsigned texture);

/* The rows of the map from one view's space into another's. Each has its eye at the origin, X to the right, Y
 * down and Z ahead. */
void shader_motion(const View *from, const View *to, float rows[3][4]);

#endif
