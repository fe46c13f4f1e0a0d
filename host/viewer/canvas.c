#include "viewer/canvas.h"

#include "viewer/shaders.h"

#include <stddef.h>

void canvas_open(Canvas *canvas, unsigned color_format, unsigned detail_format) {
    *canvas = (Canvas){.formats = {color_format, detail_format}};
    glGenFramebuffers(1, &canvas->frame);
    for (int i = 0; i < 2; i++)
        canvas->textures[i] = shader_texture(GL_LINEAR);
}

void canvas_resize(Canvas *canvas, int width, int height) {
    static const GLenum ATTACHMENTS[] = {GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1};
    if (width == canvas->width && height == canvas->height)
        return;
    canvas->width = width;
    canvas->height = height;
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, canvas->frame);
    for (int i = 0; i < 2; i++) {
        glBindTexture(GL_TEXTURE_2D, canvas->textures[i]);
        glTexImage2D(GL_TEXTURE_2D, 0, (GLint)canvas->formats[i], width, height, 0, GL_RGBA, GL_FLOAT, NULL);
        glFramebufferTexture2D(GL_DRAW_FRAMEBUFFER, ATTACHMENTS[i], GL_TEXTURE_2D, canvas->textures[i], 0);
    }
    glDrawBuffers(2, ATTACHMENTS);
}

void canvas_draw_into(const Canvas *canvas, int width, int height) {
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, canvas->frame);
    glViewport(0, 0, width, height);
}

void canvas_read(const Canvas *canvas, int unit, const char *colors, const char *details) {
    shader_sampler(colors, unit, canvas->textures[0]);
    shader_sampler(details, unit + 1, canvas->textures[1]);
}
