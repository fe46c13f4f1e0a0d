#include "viewer/blit.h"

#include "viewer/shaders.h"

SketchScheme blit_scheme(void) {
    const char *renderer = (const char *)glGetString(GL_RENDERER), *wish = getenv("GLASSWING_REUSE");
    if (!wish)
        return renderer && !strstr(renderer, "llvmpipe") && !strstr(renderer, "softpipe") ? SKETCH_BY_DEVICE
                                                                                          : SKETCH_NONE;
    return strcmp(wish, "0") == 0       ? SKETCH_NONE
           : strcmp(wish, "grid") == 0  ? SKETCH_GRID
           : strcmp(wish, "edges") == 0 ? SKETCH_EDGES
                                        : SKETCH_BY_DEVICE;
}

bool blit_open(Blit *blit, Error *error) {
    glGenVertexArrays(1, &blit->vertex_array);
    for (int i = 0; i < LAYERS; i++)
        blit->textures[i] = shader_texture(GL_LINEAR);
    bool ok = reuse_open(&blit->reuse, error) && blend_open(&blit->blend, error);
    for (int i = 0; ok && i < PASSES; i++)
        ok = shader_program((const char *[]){"#define PLAIN\n", "#define SPLIT\n", "#define OUTLINE\n"}[i],
                            NULL, BLIT_SHADER, &blit->programs[i], error);
    return ok;
}

void blit_upload(Blit *blit, const LivePicture *picture) {
    blit->width = picture->width;
    blit->height = picture->height;
    blit->sketched = picture->sketch.grid.count > 0;
    blit->with_edges = blit->sketched && picture->sketch.rounds > 0;
    if (blit->with_edges)
        blend_add(&blit->blend, &picture->sketch, picture->scene);
    else if (blit->sketched)
        reuse_add(&blit->reuse, &picture->sketch, picture->scene);
    for (int i = 0; i < LAYERS; i++) {
        blit->present[i] = picture->layers[i] != NULL;
        glBindTexture(GL_TEXTURE_2D, blit->textures[i]);
        if (blit->present[i])
            glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, picture->width, picture->height, 0, GL_RGBA,
                         GL_UNSIGNED_BYTE, picture->layers[i]);
    }
}

static void draw_pass(const Blit *blit, BlitPass pass, int width, int height, int difference_gain) {
    static const char *const SAMPLERS[LAYERS] = {"left", "right", "mask"};
    const float thickness = fmaxf((float)height / 700, 1);
    glUseProgram(blit->programs[pass]);
    for (int i = 0; i < LAYERS; i++)
        shader_sampler(SAMPLERS[i], i, blit->textures[i]);
    glUniform1f(shader_uniform("gain"), (float)difference_gain);
    glUniform2f(shader_uniform("reach"), thickness / (float)width, thickness / (float)height);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

void blit_draw(const Blit *blit, Tile place, bool fit, int difference_gain) {
    glClearColor(0.07F, 0.075F, 0.09F, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    if (!blit->present[0] && !blit->sketched)
        return;
    const double scale = fmin((double)place.width / blit->width, (double)place.height / blit->height);
    const int width = MAX(fit ? (int)(blit->width * scale) : place.width, 1),
              height = MAX(fit ? (int)(blit->height * scale) : place.height, 1);
    glViewport(place.x + (place.width - width) / 2, place.y + (place.height - height) / 2, width, height);
    glBindVertexArray(blit->vertex_array);
    if (blit->with_edges)
        blend_draw(&blit->blend);
    else if (blit->sketched)
        reuse_draw(&blit->reuse, height);
    else
        draw_pass(blit, blit->present[1] ? PASS_SPLIT : PASS_PLAIN, width, height, difference_gain);
    if (blit->present[LAYER_OUTLINE]) {
        glEnable(GL_BLEND);
        glBlendFuncSeparate(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ZERO, GL_ONE);
        draw_pass(blit, PASS_OUTLINE, width, height, 0);
        glDisable(GL_BLEND);
    }
}
