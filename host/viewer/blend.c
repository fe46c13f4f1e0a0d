#include "viewer/blend.h"

#include "viewer/shaders.h"

bool blend_open(Blend *blend, Error *error) {
    for (int i = 0; i < 2; i++)
        canvas_open(&blend->pictures[i], GL_RGBA16F, GL_RG32F);
    return fill_open(&blend->fill, error) && shader_program("", NULL, BLEND_SHADER, &blend->program, error) &&
           shader_program("", NULL, SOFTEN_SHADER, &blend->soften, error);
}

static void tell_sketch(const Sketch *s) {
    const View *whole = &s->whole, *lattice = &s->lattice;
    const double blur = whole->aperture / whole->pixel;
    glUniform2f(shader_uniform("middle"), (float)whole->settings.width / 2,
                (float)whole->settings.height / 2);
    glUniform3f(shader_uniform("to_lattice"), (float)(lattice->settings.width / 2.0 - lattice->shift[0]),
                (float)(lattice->settings.height / 2.0 - lattice->shift[1]),
                (float)(whole->pixel / lattice->pixel));
    glUniform2f(shader_uniform("lattice_size"), (float)sketch_span(s->columns, s->rounds),
                (float)sketch_span(s->rows, s->rounds));
    glUniform1f(shader_uniform("cell"), (float)(1 << s->rounds));
    glUniform1f(shader_uniform("pixel"), (float)whole->pixel);
    glUniform2f(shader_uniform("defocus"), (float)blur, (float)(blur / whole->focus));
    glUniform1i(shader_uniform("orthographic"), whole->orthographic);
}

static bool follows(const Blend *blend, const View *now, uint64_t scene) {
    const View *then = &blend->view;
    return scene == blend->scene && now->settings.width == then->settings.width &&
           now->settings.height == then->settings.height && now->orthographic == then->orthographic;
}

void blend_add(Blend *blend, const Sketch *sketch, uint64_t scene) {
    const View *now = &sketch->whole;
    const bool has_past = follows(blend, now, scene);
    GLint frame = 0;
    glGetIntegerv(GL_DRAW_FRAMEBUFFER_BINDING, &frame);
    fill_run(&blend->fill, sketch);
    for (int i = 0; i < 2; i++)
        canvas_resize(&blend->pictures[i], now->settings.width, now->settings.height);
    glUseProgram(blend->program);
    canvas_read(&blend->fill.lattice, 0, "fresh", "fresh_details");
    canvas_read(&blend->pictures[blend->newest], 2, "old", "old_details");
    shader_sampler("grid", 4, blend->fill.grid);
    tell_sketch(sketch);
    float move[3][4];
    shader_motion(now, has_past ? &blend->view : now, move);
    glUniformMatrix3x4fv(shader_uniform("move"), 1, GL_FALSE, &move[0][0]);
    glUniform1f(shader_uniform("old_pixel"), has_past ? (float)blend->view.pixel : 0);
    blend->newest = !blend->newest;
    blend->view = *now;
    blend->scene = scene;
    canvas_draw_into(&blend->pictures[blend->newest], now->settings.width, now->settings.height);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, (GLuint)frame);
}

void blend_draw(const Blend *blend) {
    glUseProgram(blend->soften);
    canvas_read(&blend->pictures[blend->newest], 0, "colors", "details");
    glDrawArrays(GL_TRIANGLES, 0, 3);
}
