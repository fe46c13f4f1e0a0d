#include "viewer/blit.h"

#include "viewer/gl.h"

/* One triangle that covers the viewport. */
static const char VERTEX_SHADER[] = "out vec2 uv;\n"
                                    "void main() {\n"
                                    "    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0;\n"
                                    "    uv = vec2(corner.x, 1.0 - corner.y);\n"
                                    "    gl_Position = vec4(corner * 2.0 - 1.0, 0.0, 1.0);\n"
                                    "}\n";

static const char FRAGMENT_SHADER[] =
    "uniform sampler2D left, right, mask;\n"
    "uniform bool split, difference, outlined;\n"
    "uniform vec2 reach;\n"
    "in vec2 uv;\n"
    "out vec4 color;\n"
    "void main() {\n"
    "    vec3 c = texture(left, uv).rgb;\n"
    "#if EXTRAS\n"
    "    if (split) {\n"
    "        vec3 other = texture(right, uv).rgb;\n"
    "        c = difference ? abs(c - other) * 16.0 : uv.x < 0.5 ? c : other;\n"
    "    }\n"
    "    if (outlined) {\n"
    "        vec2 turned = vec2(reach.x, -reach.y);\n"
    "        float inside = (texture(mask, uv + reach).r + texture(mask, uv - reach).r +\n"
    "                        texture(mask, uv + turned).r + texture(mask, uv - turned).r) / 4.0;\n"
    "        c = mix(c, vec3(1.0, 0.69, 0.25), min(6.0 * inside * (1.0 - inside), 1.0));\n"
    "    }\n"
    "#endif\n"
    "    color = vec4(c, 1.0);\n"
    "}\n";

/* A software renderer pays for every branch of a shader, so the plain picture has one of its own. */
static bool make_program(bool extras, unsigned *program, Error *error) {
    *program = glCreateProgram();
    for (int i = 0; i < 2; i++) {
        const GLuint shader = glCreateShader(i ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(shader, 3,
                       (const char *[]){"#version 330 core\n",
                                        extras ? "#define EXTRAS 1\n" : "#define EXTRAS 0\n",
                                        i ? FRAGMENT_SHADER : VERTEX_SHADER},
                       NULL);
        glCompileShader(shader);
        glAttachShader(*program, shader);
        glDeleteShader(shader);
    }
    GLint linked = 0;
    char log[512] = "";
    glLinkProgram(*program);
    glGetProgramiv(*program, GL_LINK_STATUS, &linked);
    glGetProgramInfoLog(*program, sizeof log, NULL, log);
    return linked || FAIL(error, "OpenGL refused the window's shader: %s", log);
}

bool blit_open(Blit *blit, Error *error) {
    glGenVertexArrays(1, &blit->vertex_array);
    glGenTextures(LAYERS, blit->textures);
    for (int i = 0; i < LAYERS; i++) {
        glBindTexture(GL_TEXTURE_2D, blit->textures[i]);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    }
    return make_program(false, &blit->programs[0], error) && make_program(true, &blit->programs[1], error);
}

void blit_upload(Blit *blit, const LivePicture *picture) {
    blit->width = picture->width;
    blit->height = picture->height;
    for (int i = 0; i < LAYERS; i++) {
        blit->present[i] = picture->layers[i] != NULL;
        glBindTexture(GL_TEXTURE_2D, blit->textures[i]);
        if (blit->present[i])
            glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, picture->width, picture->height, 0, GL_RGBA,
                         GL_UNSIGNED_BYTE, picture->layers[i]);
    }
}

void blit_draw(const Blit *blit, Tile place, bool fit, bool difference) {
    static const char *const SAMPLERS[LAYERS] = {"left", "right", "mask"};
    glClearColor(0.07F, 0.075F, 0.09F, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    if (!blit->present[0])
        return;
    const double scale = fmin((double)place.width / blit->width, (double)place.height / blit->height);
    const int width = fit ? (int)(blit->width * scale) : place.width,
              height = fit ? (int)(blit->height * scale) : place.height;
    const GLuint program = blit->programs[blit->present[1] || blit->present[LAYER_OUTLINE]];
    glViewport(place.x + (place.width - width) / 2, place.y + (place.height - height) / 2, width, height);
    glUseProgram(program);
    for (int i = LAYERS; i-- > 0;) {
        glActiveTexture(GL_TEXTURE0 + (GLenum)i);
        glBindTexture(GL_TEXTURE_2D, blit->textures[i]);
        glUniform1i(glGetUniformLocation(program, SAMPLERS[i]), i);
    }
    const float thickness = fmaxf((float)height / 700, 1);
    glUniform1i(glGetUniformLocation(program, "split"), blit->present[1]);
    glUniform1i(glGetUniformLocation(program, "difference"), difference);
    glUniform1i(glGetUniformLocation(program, "outlined"), blit->present[LAYER_OUTLINE]);
    glUniform2f(glGetUniformLocation(program, "reach"), thickness / (float)MAX(width, 1),
                thickness / (float)MAX(height, 1));
    glBindVertexArray(blit->vertex_array);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}
