/* Wavefront MTL. docs/files.md says how its terms map to ours. */
#include "base/encoding.h"
#include "base/number.h"
#include "formats/images.h"
#include "formats/lexer.h"
#include "formats/locate.h"
#include "formats/models.h"

/* One material's statements, which mean something only together. Negative: not given. */
typedef struct {
    Paint paint;
    Vec3 kd, ks, ke, tf;
    double ns, ni, d, tr, illum;
    const char *tr_place;
} Draft;

typedef struct {
    Lexer lexer;
    Assets *assets;
    Mesh *mesh;
    Map *names;
    Text name;
    Draft draft;
    int current; /* the material being drafted, or -1 */
} Mtl;

static Draft draft_empty(void) {
    return (Draft){MATERIAL_DEFAULT.paint,
                   vec_all(-1),
                   vec_all(0),
                   vec_all(0),
                   vec_all(-1),
                   MATERIAL_DEFAULT.shininess,
                   1,
                   -1,
                   -1,
                   2,
                   NULL};
}

static double transparency_of(Mtl *mtl) {
    const Draft *draft = &mtl->draft;
    if (draft->d >= 0)
        return 1 - fmin(draft->d, 1);
    if (draft->tr < 1)
        return fmax(draft->tr, 0);
    const char *resume = mtl->lexer.at;
    mtl->lexer.at = draft->tr_place;
    lexer_warn(&mtl->lexer, "\"Tr 1\" alone would make the material invisible; taking it as opaque");
    mtl->lexer.at = resume;
    return 0;
}

static void finish_material(Mtl *mtl) {
    if (mtl->current < 0)
        return;
    const Draft *draft = &mtl->draft;
    Material *m = &mtl->mesh->materials.items[mtl->current];
    m->paint = draft->paint;
    if (m->paint.image)
        m->paint.color = vec_largest(draft->kd) > 0 ? draft->kd : vec_all(1);
    else if (draft->kd.x >= 0)
        m->paint.color = draft->kd;
    m->specular = draft->illum >= 2 ? fmin(vec_largest(draft->ks), 1e3) : 0;
    m->shininess = CLAMP(draft->ns, 1, 1e7);
    m->emission = draft->ke;
    m->transparency = transparency_of(mtl);
    if (draft->illum == 3 || draft->illum == 5 || draft->illum == 8)
        m->reflectivity = fmin(vec_largest(draft->ks), 1);
    if (m->transparency > 0) {
        m->ior.number = draft->ni >= 0.01 ? fmin(draft->ni, 100) : 1;
        m->tint = vec_largest(draft->tf) > 0 ? vec_min(draft->tf, vec_all(1)) : m->tint;
    }
}

/* Applies `visit` to the name as written and to its reading in each legacy code page, until one is true. */
static bool any_spelling(const char *name, bool (*visit)(const char *spelling, void *context),
                         void *context) {
    bool done = visit(name, context);
    for (int page = 0; page < 2 && !done && !encoding_is_utf8(name); page++) {
        Text decoded = {0};
        encoding_add(&decoded, name, (CodePage)page);
        done = visit(text_string(&decoded), context);
        text_free(&decoded);
    }
    return done;
}

typedef struct {
    const Map *names;
    int found;
} Search;

static bool is_known(const char *spelling, void *context) {
    Search *search = context;
    search->found = map_get(search->names, spelling);
    return search->found >= 0;
}

int mtl_find(const Map *names, const char *name) {
    Search search = {names, -1};
    any_spelling(name, is_known, &search);
    return search.found;
}

static bool fails_to_enter(const char *spelling, void *context) {
    const Mtl *mtl = context;
    return !map_put(mtl->names, spelling, mtl->current);
}

static bool begin_material(Mtl *mtl) {
    finish_material(mtl);
    lexer_rest(&mtl->lexer, &mtl->name);
    mtl->draft = draft_empty();
    mtl->current = (int)mtl->mesh->materials.count;
    if (!mtl->name.failed && ARRAY_PUSH(&mtl->mesh->materials, MATERIAL_DEFAULT) &&
        !any_spelling(text_string(&mtl->name), fails_to_enter, mtl))
        return true;
    return LEXER_FAIL(&mtl->lexer, "out of memory");
}

/* One number stands for a grey. */
static bool read_color(Lexer *lexer, Vec3 *color) {
    const char *start = lexer->at;
    const Word first = lexer_word(lexer);
    if (word_is(first, "spectral") || word_is(first, "xyz")) {
        lexer_warn(lexer, "only RGB colours are read; the line is skipped");
        return true;
    }
    lexer->at = start;
    if (!lexer_number(lexer, "colour", &color->x))
        return false;
    color->y = color->z = color->x;
    if (lexer_has_more(lexer) &&
        !(lexer_number(lexer, "colour", &color->y) && lexer_number(lexer, "colour", &color->z)))
        return false;
    *color = vec_max(*color, vec_all(0));
    return true;
}

/* Up to three numbers, each a whole word, so that the name "1.png" is left alone. */
static void read_option_numbers(Lexer *lexer, double *pair) {
    for (int i = 0; i < 3 && lexer_has_more(lexer); i++) {
        double number = 0;
        const char *end = number_read(lexer->at, &number);
        if (end == lexer->at || !lexer_ends_word(*end) || !(fabs(number) < 1e12))
            return;
        lexer->at = end;
        if (pair && i < 2)
            pair[i] = number;
    }
}

/* Reads the option that comes next, if one does. */
static bool read_option(Lexer *lexer, Paint *paint) {
    static const char *const WITH_A_WORD[] = {"-blendu",     "-blendv", "-cc", "-imfchan", "-type",
                                              "-colorspace", "-texres", "-bm", "-boost"};
    const char *start = lexer->at;
    const Word word = lexer_word(lexer);
    if (word_is(word, "-o") || word_is(word, "-s") || word_is(word, "-t") || word_is(word, "-mm")) {
        read_option_numbers(lexer, word_is(word, "-o")   ? paint->offset
                                   : word_is(word, "-s") ? paint->scale
                                                         : NULL);
        return true;
    }
    if (word_is(word, "-clamp")) {
        paint->clamp = word_is(lexer_word(lexer), "on");
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(WITH_A_WORD); i++)
        if (word_is(word, WITH_A_WORD[i]))
            return lexer_word(lexer).size > 0;
    lexer->at = start;
    return false;
}

/* The name is whatever stands between the options. */
static void read_map(Mtl *mtl) {
    Lexer *lexer = &mtl->lexer;
    Paint *paint = &mtl->draft.paint;
    const char *start = NULL, *end = NULL;
    while (lexer_has_more(lexer) || (*lexer->at == '#' && !lexer_ends_word(lexer->at[1]))) {
        if (read_option(lexer, paint))
            continue;
        start = start ? start : lexer->at;
        lexer->at += strcspn(lexer->at, " \t\v\f\n");
        end = lexer->at;
    }
    const int quoted = start && end - start > 2 && *start == '"' && end[-1] == '"';
    Path name = {""}, path;
    if (start)
        text_format(name.text, PATH_SIZE, "%.*s", (int)MIN(end - start - quoted - quoted, PATH_SIZE),
                    start + quoted);
    Error failure = {0};
    if (!locate_file(lexer->path, name.text, &path))
        lexer_warn(lexer, "cannot find the texture \"%.200s\"; using the plain colour", name.text);
    else if (!(paint->image = texture_load(mtl->assets, path.text, &failure)))
        lexer_warn(lexer, "%.1000s; using the plain colour", failure.message);
    paint->kind = paint->image ? COLOR_IMAGE : COLOR_PLAIN;
}

static bool read_statement(Mtl *mtl) {
    Draft *draft = &mtl->draft;
    Lexer *lexer = &mtl->lexer;
    const struct {
        const char *word;
        Vec3 *color;
        double *number;
    } terms[] = {{"Kd", &draft->kd, NULL}, {"Ks", &draft->ks, NULL}, {"Ke", &draft->ke, NULL},
                 {"Tf", &draft->tf, NULL}, {"Ns", NULL, &draft->ns}, {"Ni", NULL, &draft->ni},
                 {"d", NULL, &draft->d},   {"Tr", NULL, &draft->tr}, {"illum", NULL, &draft->illum}};
    const Word word = lexer_word(lexer);
    if (word_is(word, "newmtl"))
        return begin_material(mtl);
    if (word_is(word, "map_Kd"))
        read_map(mtl);
    if (word_is(word, "Tr"))
        draft->tr_place = lexer->at;
    if (word_is(word, "d") && lexer_has_more(lexer) && strncmp(lexer->at, "-halo", 5) == 0)
        lexer_word(lexer);
    for (size_t i = 0; i < COUNT_OF(terms); i++)
        if (word_is(word, terms[i].word))
            return terms[i].color ? read_color(lexer, terms[i].color)
                                  : lexer_number(lexer, terms[i].word, terms[i].number);
    return true;
}

bool mtl_read(const char *path, Assets *assets, Mesh *mesh, Map *names, Error *error) {
    Mtl mtl = {.assets = assets, .mesh = mesh, .names = names, .draft = draft_empty(), .current = -1};
    bool ok = lexer_open(&mtl.lexer, path, error);
    while (ok && lexer_next_statement(&mtl.lexer)) {
        ok = read_statement(&mtl);
        lexer_skip_line(&mtl.lexer);
    }
    if (ok)
        finish_material(&mtl);
    lexer_close(&mtl.lexer);
    text_free(&mtl.name);
    return ok;
}
