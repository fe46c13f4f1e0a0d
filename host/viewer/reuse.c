#include "viewer/reuse.h"

#include "viewer/shaders.h"

#define TEXELS_MOST 8e6

bool reuse_is_worthwhile(void) {
    const char *renderer = (const char *)glGetString(GL_RENDERER), *wish = getenv("GLASSWING_REUSE");
    return wish ? strcmp(wish, "0") != 0
                : renderer && !strstr(renderer, "llvmpipe") && !strstr(renderer, "softpipe");
}

bool reuse_open(Reuse *reuse, Error *error) {
    glGenTextures(1, &reuse->texture);
    glBindTexture(GL_TEXTURE_2D_ARRAY, reuse->texture);
    glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    return shader_program("", REUSE_SHADER, &reuse->program, error);
}

void reuse_add(Reuse *reuse, const LivePicture *picture) {
    glBindTexture(GL_TEXTURE_2D_ARRAY, reuse->texture);
    if (picture->width > reuse->width || picture->height > reuse->height ||
        3 * picture->width < reuse->width) {
        reuse->width = picture->width * 3 / 2; /* frames vary in size */
        reuse->height = picture->height * 3 / 2;
        reuse->layers = (int)CLAMP(TEXELS_MOST / reuse->width / reuse->height, 1, REUSE_FRAMES);
        reuse->count = 0;
        glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_RG32UI, reuse->width, reuse->height, reuse->layers, 0,
                     GL_RG_INTEGER, GL_UNSIGNED_INT, NULL);
    }
    reuse->count = picture->scene == reuse->scene ? MIN(reuse->count + 1, reuse->layers) : 1;
    reuse->scene = picture->scene;
    reuse->newest = (reuse->newest + 1) % reuse->layers;
    reuse->views[reuse->newest] = picture->view;
    glTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 0, 0, reuse->newest, picture->width, picture->height, 1,
                    GL_RG_INTEGER, GL_UNSIGNED_INT, picture->samples);
}

/* A view's space has its eye at the origin, X to the right, Y down and Z ahead. */
static Affine space_of(const View *view) {
    return affine_from_axes(view->right, vec_scale(view->up, -1), view->forward, view->eye);
}

static void put_row(float *row, Vec3 v, double last) {
    memcpy(row, (const float[]){(float)v.x, (float)v.y, (float)v.z, (float)last}, 4 * sizeof *row);
}

void reuse_draw(const Reuse *reuse, int height) {
    const View *now = &reuse->views[reuse->newest];
    const Affine current = space_of(now);
    float moves[REUSE_FRAMES][3][4], lenses[REUSE_FRAMES][4], sizes[REUSE_FRAMES][2];
    for (int age = 0; age < reuse->count; age++) {
        const int layer = (reuse->newest - age + reuse->layers) % reuse->layers;
        const View *then = &reuse->views[layer];
        const Affine old = space_of(then), into_old = affine_inverse(&old),
                     move = affine_chain(&into_old, &current);
        put_row(moves[age][0], move.x, move.offset.x);
        put_row(moves[age][1], move.y, move.offset.y);
        put_row(moves[age][2], move.z, move.offset.z);
        put_row(lenses[age],
                vec3(then->settings.width / 2.0 - then->shift[0],
                     then->settings.height / 2.0 - then->shift[1], then->pixel),
                layer);
        sizes[age][0] = (float)then->settings.width;
        sizes[age][1] = (float)then->settings.height;
    }
    const GLuint program = reuse->program;
    glUseProgram(program);
    glBindTexture(GL_TEXTURE_2D_ARRAY, reuse->texture);
    glUniformMatrix3x4fv(glGetUniformLocation(program, "moves"), reuse->count, GL_FALSE, &moves[0][0][0]);
    glUniform4fv(glGetUniformLocation(program, "lenses"), reuse->count, &lenses[0][0]);
    glUniform2fv(glGetUniformLocation(program, "sizes"), reuse->count, &sizes[0][0]);
    glUniform1i(glGetUniformLocation(program, "count"), reuse->count);
    glUniform1i(glGetUniformLocation(program, "orthographic"), now->orthographic);
    glUniform1i(glGetUniformLocation(program, "noisy"), now->settings.integrator == INTEGRATOR_PATH);
    glUniform1f(glGetUniformLocation(program, "scale"), (float)now->settings.height / (float)height);
    glUniform2f(glGetUniformLocation(program, "defocus"), (float)(now->aperture / now->pixel),
                (float)(now->aperture > 0 ? now->aperture / now->pixel / now->focus : 0));
    glDrawArrays(GL_TRIANGLES, 0, 3);
}
