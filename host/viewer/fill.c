#include "viewer/fill.h"

#include "viewer/shaders.h"

bool fill_open(Fill *fill, Error *error) {
    static const char *const STEPS[FILL_STEPS] = {"#define GRID\n", "#define MIDDLES\n", "#define CHOSEN\n",
                                                  "#define SIDES\n"};
    fill->grid = shader_texture(GL_NEAREST);
    canvas_open(&fill->lattice, GL_RGBA8, GL_RG32F);
    canvas_open(&fill->spare, GL_RGBA8, GL_RG32F);
    glGenVertexArrays(1, &fill->vertex_array);
    glGenBuffers(2, fill->buffers);
    glBindVertexArray(fill->vertex_array);
    for (GLuint i = 0; i < 2; i++) {
        glBindBuffer(GL_ARRAY_BUFFER, fill->buffers[i]);
        glVertexAttribIPointer(i, (GLint)i + 1, GL_UNSIGNED_INT, 0, NULL);
    }
    bool ok = true;
    for (int i = 0; ok && i < FILL_STEPS; i++)
        ok = shader_program(STEPS[i], i == FILL_CHOSEN ? FILL_SHADER : NULL, FILL_SHADER, &fill->programs[i],
                            error);
    return ok;
}

/* Sketches vary in size from frame to frame. */
static void make_room(Canvas *canvas, int width, int height) {
    if (width > canvas->width || height > canvas->height || 3 * width < canvas->width)
        canvas_resize(canvas, width * 5 / 4, height * 5 / 4);
}

static void upload(const Fill *fill, const Sketch *s) {
    glBindTexture(GL_TEXTURE_2D, fill->grid);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RG32UI, s->columns, s->rows, 0, GL_RG_INTEGER, GL_UNSIGNED_INT,
                 s->grid.items);
    glBindBuffer(GL_ARRAY_BUFFER, fill->buffers[0]);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(s->places.count * sizeof(Place)), s->places.items,
                 GL_STREAM_DRAW);
    glBindBuffer(GL_ARRAY_BUFFER, fill->buffers[1]);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(s->chosen.count * sizeof(Sample)), s->chosen.items,
                 GL_STREAM_DRAW);
}

static void begin_step(const Fill *fill, FillStep step, const Sketch *s, int rounds_done,
                       const Canvas *into) {
    const int width = sketch_span(s->columns, rounds_done), height = sketch_span(s->rows, rounds_done);
    glUseProgram(fill->programs[step]);
    glUniform2i(shader_uniform("size"), width, height);
    canvas_draw_into(into, width, height);
}

static void interpolate(const Fill *fill, FillStep step, const Sketch *s, int round) {
    const double side = ldexp(s->lattice.pixel / s->whole.pixel, s->rounds - 1 - round);
    const bool middles = step == FILL_MIDDLES;
    begin_step(fill, step, s, round + 1, middles ? &fill->spare : &fill->lattice);
    canvas_read(middles ? &fill->lattice : &fill->spare, 0, "colors", "details");
    glUniform1f(shader_uniform("reach"), (float)(side * side * (middles ? 2 : 1)));
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

static void draw_chosen(const Fill *fill, const Sketch *s, int round) {
    const size_t first = round > 0 ? s->ends[round - 1] : 0;
    begin_step(fill, FILL_CHOSEN, s, round + 1, &fill->spare);
    glUniform1i(shader_uniform("rounds"), s->rounds - 1 - round);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    glDrawArrays(GL_POINTS, (GLint)first, (GLsizei)(s->ends[round] - first));
    glDisableVertexAttribArray(0);
    glDisableVertexAttribArray(1);
}

void fill_run(Fill *fill, const Sketch *s) {
    make_room(&fill->lattice, s->lattice.settings.width, s->lattice.settings.height);
    make_room(&fill->spare, s->lattice.settings.width, s->lattice.settings.height);
    upload(fill, s);
    glBindVertexArray(fill->vertex_array);
    begin_step(fill, FILL_GRID, s, 0, &fill->lattice);
    shader_sampler("colors", 0, fill->grid);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    for (int round = 0; round < s->rounds; round++) {
        interpolate(fill, FILL_MIDDLES, s, round);
        draw_chosen(fill, s, round);
        interpolate(fill, FILL_SIDES, s, round);
    }
}
