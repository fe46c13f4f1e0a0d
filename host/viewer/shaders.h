/* The window's OpenGL programs. Each fills the viewport. */
#ifndef VIEWER_SHADERS_H
#define VIEWER_SHADERS_H

#include "base/error.h"
#include "viewer/gl.h"

/* The fragment shaders in this folder, which the build embeds. */
extern const char BLIT_SHADER[], REUSE_SHADER[];

/* `defines` goes in front of `fragment`. */
bool shader_program(const char *defines, const char *fragment, unsigned *program, Error *error);

#endif
