#include "viewer/shaders.h"

#include <stddef.h>

/* One triangle that covers the viewport. */
static const char VERTEX_SHADER[] = "out vec2 uv;\n"
                                    "void main() {\n"
                                    "    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0;\n"
                                    "    uv = vec2(corner.x, 1.0 - corner.y);\n"
                                    "    gl_Position = vec4(corner * 2.0 - 1.0, 0.0, 1.0);\n"
                                    "}\n";

bool shader_program(const char *defines, const char *vertex, const char *fragment, unsigned *program,
                    Error *error) {
    char log[512] = "";
    *program = glCreateProgram();
    for (int i = 0; i < 2; i++) {
        const GLuint shader = glCreateShader(i ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        const char *source = i ? fragment : vertex ? vertex : VERTEX_SHADER;
        glShaderSource(shader, 4,
                       (const char *[]){"#version 330 core\n", i ? "" : "#define VERTEX\n", defines, source},
                       NULL);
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

unsigned shader_texture(int filter) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, filter);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, filter);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    return texture;
}

int shader_uniform(const char *name) {
    GLint program = 0;
    glGetIntegerv(GL_CURRENT_PROGRAM, &program);
    return glGetUniformLocation((GLuint)program, name);
}

void shader_sampler(const char *name, int unit, unsigned texture) {
    glActiveTexture(GL_TEXTURE0 + (GLenum)unit);
    glBindTexture(GL_TEXTURE_2D, texture);
    glActiveTexture(GL_TEXTURE0);
    glUniform1i(shader_uniform(name), unit);
}

static Affine space_of(const View *view) {
    return affine_from_axes(view->right, vec_scale(view->up, -1), view->forward, view->eye);
}

static void put_row(float *row, Vec3 v, double last) {
    memcpy(row, (const float[]){(float)v.x, (float)v.y, (float)v.z, (float)last}, 4 * sizeof *row);
}

void shader_motion(const View *from, const View *to, float rows[3][4]) {
    const Affine start = space_of(from), end = space_of(to), into_end = affine_inverse(&end),
                 move = affine_chain(&into_end, &start);
    put_row(rows[0], move.x, move.offset.x);
    put_row(rows[1], move.y, move.offset.y);
    put_row(rows[2], move.z, move.offset.z);
}
