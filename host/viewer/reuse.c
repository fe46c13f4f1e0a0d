#include "viewer/reuse.h"

#include "viewer/shaders.h"

#define TEXELS_MOST 8e6

bool reuse_open(Reuse *reuse, Error *error) {
    glGenTextures(1, &reuse->texture);
    glBindTexture(GL_TEXTURE_2D_ARRAY, reuse->texture);
    glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    return shader_program("", NULL, REUSE_SHADER, &reuse->program, error);
}

void reuse_add(Reuse *reuse, const Sketch *sketch, uint64_t scene) {
    glBindTexture(GL_TEXTURE_2D_ARRAY, reuse->texture);
    if (sketch->columns > reuse->width || sketch->rows > reuse->height ||
        3 * sketch->columns < reuse->width) {
        reuse->width = sketch->columns * 3 / 2; /* frames vary in size */
        reuse->height = sketch->rows * 3 / 2;
        reuse->layers = (int)CLAMP(TEXELS_MOST / reuse->width / reuse->height, 1, REUSE_FRAMES);
        reuse->count = 0;
        glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_RG32UI, reuse->width, reuse->height, reuse->layers, 0,
                     GL_RG_INTEGER, GL_UNSIGNED_INT, NULL);
    }
    reuse->count = scene == reuse->scene ? MIN(reuse->count + 1, reuse->layers) : 1;
    reuse->scene = scene;
    reuse->aperture = sketch->whole.aperture;
    reuse->newest = (reuse->newest + 1) % reuse->layers;
    reuse->views[reuse->newest] = sketch->lattice;
    glTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 0, 0, reuse->newest, sketch->columns, sketch->rows, 1,
                    GL_RG_INTEGER, GL_UNSIGNED_INT, sketch->grid.items);
}

void reuse_draw(const Reuse *reuse, int height) {
    const View *now = &reuse->views[reuse->newest];
    float moves[REUSE_FRAMES][3][4], lenses[REUSE_FRAMES][4], sizes[REUSE_FRAMES][2];
    for (int age = 0; age < reuse->count; age++) {
        const int layer = (reuse->newest - age + reuse->layers) % reuse->layers;
        const View *then = &reuse->views[layer];
        shader_motion(now, then, moves[age]);
        lenses[age][0] = (float)(then->settings.width / 2.0 - then->shift[0]);
        lenses[age][1] = (float)(then->settings.height / 2.0 - then->shift[1]);
        lenses[age][2] = (float)then->pixel;
        lenses[age][3] = (float)layer;
        sizes[age][0] = (float)then->settings.width;
        sizes[age][1] = (float)then->settings.height;
    }
    glUseProgram(reuse->program);
    glBindTexture(GL_TEXTURE_2D_ARRAY, reuse->texture);
    glUniformMatrix3x4fv(shader_uniform("moves"), reuse->count, GL_FALSE, &moves[0][0][0]);
    glUniform4fv(shader_uniform("lenses"), reuse->count, &lenses[0][0]);
    glUniform2fv(shader_uniform("sizes"), reuse->count, &sizes[0][0]);
    glUniform1i(shader_uniform("count"), reuse->count);
    glUniform1i(shader_uniform("orthographic"), now->orthographic);
    glUniform1i(shader_uniform("noisy"), now->settings.integrator == INTEGRATOR_PATH);
    glUniform1f(shader_uniform("scale"), (float)now->settings.height / (float)height);
    glUniform2f(shader_uniform("defocus"), (float)(reuse->aperture / now->pixel),
                (float)(reuse->aperture / now->pixel / now->focus));
    glDrawArrays(GL_TRIANGLES, 0, 3);
}
