#include "viewer/shaders.h"

#include <stddef.h>

/* One triangle that covers the viewport. */
static const char VERTEX_SHADER[] = "out vec2 uv;\n"
                                    "void main() {\n"
                                    "    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0;\n"
                                    "    uv = vec2(corner.x, 1.0 - corner.y);\n"
                                    "    gl_Position = vec4(corner * 2.0 - 1.0, 0.0, 1.0);\n"
                                    "}\n";

bool shader_program(const char *defines, const char *fragment, unsigned *program, Error *error) {
    char log[512] = "";
    *program = glCreateProgram();
    for (int i = 0; i < 2; i++) {
        const GLuint shader = glCreateShader(i ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(shader, 3,
                       (const char *[]){"#version 330 core\n", defines, i ? fragment : VERTEX_SHADER}, NULL);
        glCompileShader(shader);
        glGetShaderInfoLog(shader, sizeof log, NULL, log);
        glAttachShader(*program, shader);
        glDeleteShader(shader);
    }
    GLint linked = 0;
    glLinkProgram(*program);
    glGetProgramiv(*program, GL_LINK_STATUS, &linked);
    if (!*log)
        glGetProgramInfoLog(*program, sizeof log, NULL, log);
    return linked || FAIL(error, "OpenGL refused the window's shader: %s", log);
}
