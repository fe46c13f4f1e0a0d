/* Wavefront MTL. docs/files.md says how its terms map to ours. */
#include "base/encoding.h"
#include "base/number.h"
#include "formats/images.h"
#include "formats/lexer.h"
#include "formats/locate.h"
#include "formats/models.h"
#include "formats/texture_batch.h"

/* One material's statements, which mean something only together. Negative: not given. */
typedef struct {
    const ImageMap *maps[MAP_KINDS];
    Vec3 kd, ks, ke, tf;
    double ns, ni, d, tr, illum, pr, pm, pc, pcr;
    const char *tr_place, *d_place;
} Draft;

typedef struct {
    Lexer lexer;
    Assets *assets;
    Mesh *mesh;
    Map *names;
    Text name;
    Draft draft;
    int current; /* the material being drafted, or -1 */
    Map skipped; /* statements that have had their warning */
} Mtl;

static Draft draft_empty(void) {
    return (Draft){.kd = {-1, -1, -1},
                   .tf = {-1, -1, -1},
                   .ns = MATERIAL_DEFAULT.shininess,
                   .ni = 1,
                   .d = -1,
                   .tr = -1,
                   .illum = 2,
                   .pr = -1,
                   .pm = -1};
}

static void warn_at(Lexer *lexer, const char *place, const char *message) {
    const char *resume = lexer->at;
    lexer->at = place;
    lexer_warn(lexer, "%s", message);
    lexer->at = resume;
}

static double transparency_of(Mtl *mtl) {
    const Draft *draft = &mtl->draft;
    if (draft->d == 0 && draft->ni == 1 && !draft->maps[MAP_OPACITY])
        warn_at(&mtl->lexer, draft->d_place, "\"d 0\" makes this material invisible; \"d 1\" is opaque");
    if (draft->d >= 0)
        return draft->d == 0 && draft->maps[MAP_OPACITY] ? 0 : 1 - fmin(draft->d, 1);
    if (draft->tr < 1)
        return fmax(draft->tr, 0);
    warn_at(&mtl->lexer, draft->tr_place,
            "\"Tr 1\" alone would make the material invisible; taking it as opaque");
    return 0;
}

static void finish_physical(const Draft *draft, double transparency, Material *m) {
    m->model = MODEL_PHYSICAL;
    m->metallic = m->maps[MAP_METALLIC] ? 1 : CLAMP(draft->pm, 0, 1);
    m->roughness = m->maps[MAP_ROUGHNESS] ? 1 : draft->pr >= 0 ? fmin(draft->pr, 1) : m->roughness;
    m->clearcoat = CLAMP(draft->pc, 0, 1);
    m->clearcoat_roughness = CLAMP(draft->pcr, 0, 1);
    m->ior.number = draft->ni > 1 ? fmin(draft->ni, 100) : 1.5;
    m->opacity = 1 - transparency;
}

static void finish_material(Mtl *mtl) {
    if (mtl->current < 0)
        return;
    const Draft *draft = &mtl->draft;
    Material *m = &mtl->mesh->materials.items[mtl->current];
    memcpy(m->maps, draft->maps, sizeof m->maps);
    if (m->maps[MAP_COLOR])
        m->paint.color = vec_largest(draft->kd) > 0 ? draft->kd : vec_all(1);
    else if (draft->kd.x >= 0)
        m->paint.color = draft->kd;
    m->emission = m->maps[MAP_EMISSION] && vec_largest(draft->ke) == 0 ? vec_all(1) : draft->ke;
    if (draft->pr >= 0 || draft->pm >= 0 || m->maps[MAP_ROUGHNESS] || m->maps[MAP_METALLIC]) {
        finish_physical(draft, transparency_of(mtl), m);
        return;
    }
    /* A highlight as broad as the diffuse light would only pale the colour. */
    m->specular =
        draft->illum >= 2 ? fmin(vec_largest(draft->ks), 1e3) * CLAMP((draft->ns - 1) / 4, 0, 1) : 0;
    m->shininess = CLAMP(draft->ns, 1, 1e7);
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
    Material named = MATERIAL_DEFAULT;
    named.name = model_name(mtl->assets, text_string(&mtl->name));
    if (!mtl->name.failed && named.name && ARRAY_PUSH(&mtl->mesh->materials, named) &&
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
static bool read_option(Lexer *lexer, ImageMap *map) {
    static const char *const WITH_A_WORD[] = {"-blendu",     "-blendv", "-cc",   "-type",
                                              "-colorspace", "-texres", "-boost"};
    const char *start = lexer->at;
    const Word word = lexer_word(lexer);
    if (word_is(word, "-o") || word_is(word, "-s") || word_is(word, "-t") || word_is(word, "-mm")) {
        read_option_numbers(lexer, word_is(word, "-o")   ? map->offset
                                   : word_is(word, "-s") ? map->scale
                                                         : NULL);
        return true;
    }
    if (word_is(word, "-clamp")) {
        map->wrap = word_is(lexer_word(lexer), "on") ? WRAP_CLAMP : WRAP_REPEAT;
        return true;
    }
    if (word_is(word, "-bm")) {
        double pair[2] = {1};
        read_option_numbers(lexer, pair);
        map->strength = map->kind == MAP_NORMAL ? CLAMP(pair[0], -1e3, 1e3) : 1;
        return true;
    }
    if (word_is(word, "-imfchan")) {
        const Word name = lexer_word(lexer);
        map->channel = word_is(name, "m")   ? CHANNEL_ALPHA
                       : word_is(name, "g") ? 1
                       : word_is(name, "b") ? 2
                                            : 0;
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(WITH_A_WORD); i++)
        if (word_is(word, WITH_A_WORD[i]))
            return lexer_word(lexer).size > 0;
    lexer->at = start;
    return false;
}

/* -1 if the statement is not for a map. */
static int map_kind_of(Word word) {
    static const struct {
        const char *word;
        int kind;
    } MAPS[] = {{"map_Kd", MAP_COLOR},     {"map_d", MAP_OPACITY},   {"map_Ke", MAP_EMISSION},
                {"map_Pr", MAP_ROUGHNESS}, {"map_Pm", MAP_METALLIC}, {"norm", MAP_NORMAL},
                {"map_Kn", MAP_NORMAL},    {"map_bump", MAP_NORMAL}, {"bump", MAP_NORMAL}};
    for (size_t i = 0; i < COUNT_OF(MAPS); i++)
        if (word_is(word, MAPS[i].word))
            return MAPS[i].kind;
    return -1;
}

/* The name is whatever stands between the options. */
static Path read_map_name(Lexer *lexer, ImageMap *map) {
    const char *start = NULL, *end = NULL;
    while (lexer_has_more(lexer) || (*lexer->at == '#' && !lexer_ends_word(lexer->at[1]))) {
        if (read_option(lexer, map))
            continue;
        start = start ? start : lexer->at;
        lexer->at += strcspn(lexer->at, " \t\v\f\n");
        end = lexer->at;
    }
    const int quoted = start && end - start > 2 && *start == '"' && end[-1] == '"';
    Path name = {""};
    if (start)
        text_format(name.text, PATH_SIZE, "%.*s", (int)MIN(end - start - quoted - quoted, PATH_SIZE),
                    start + quoted);
    return name;
}

/* Goes through the file with a copy of the lexer. */
static bool load_images(Lexer lexer, Assets *assets) {
    TextureBatch batch = {assets};
    bool ok = true;
    for (; ok && lexer_next_statement(&lexer); lexer_skip_line(&lexer)) {
        const int kind = map_kind_of(lexer_word(&lexer));
        Path path;
        if (kind >= 0 && locate_file(lexer.path, read_map_name(&lexer, &(ImageMap){0}).text, &path))
            ok = texture_batch_add(&batch, path.text, NULL, map_texture_kind(kind)) ||
                 LEXER_FAIL(&lexer, "out of memory");
    }
    texture_batch_finish(&batch);
    return ok;
}

static bool read_map(Mtl *mtl, int kind) {
    Lexer *lexer = &mtl->lexer;
    ImageMap map = map_default(kind, NULL);
    const Path name = read_map_name(lexer, &map);
    Path path;
    Error failure = {0};
    if (!locate_file(lexer->path, name.text, &path))
        lexer_warn(lexer, "cannot find the texture \"%.200s\"; going on without it", name.text);
    else if (!(map.image = texture_load(mtl->assets, path.text, map_texture_kind(kind), &failure)))
        lexer_warn(lexer, "%.1000s; going on without it", failure.message);
    return !map.image || (mtl->draft.maps[kind] = assets_add_copy(mtl->assets, &map, sizeof map)) ||
           LEXER_FAIL(lexer, "out of memory");
}

/* Ka and map_Ka stand for what `color` does here, and the others change nothing at their usual value of zero.
 */
static bool skip_statement(Mtl *mtl, Word word) {
    char name[48];
    double value = 1;
    text_format(name, sizeof name, "%.*s", word.size, word.start);
    if (lexer_has_more(&mtl->lexer))
        number_read(mtl->lexer.at, &value);
    if (word_is(word, "Ka") || word_is(word, "map_Ka") || value == 0 || map_get(&mtl->skipped, name) >= 0)
        return true;
    lexer_warn(&mtl->lexer, "\"%s\" is not drawn", name);
    return map_put(&mtl->skipped, name, 0) || LEXER_FAIL(&mtl->lexer, "out of memory");
}

static bool read_statement(Mtl *mtl) {
    Draft *draft = &mtl->draft;
    Lexer *lexer = &mtl->lexer;
    const struct {
        const char *word;
        Vec3 *color;
        double *number;
    } terms[] = {{"Kd", &draft->kd, NULL},  {"Ks", &draft->ks, NULL}, {"Ke", &draft->ke, NULL},
                 {"Tf", &draft->tf, NULL},  {"Ns", NULL, &draft->ns}, {"Ni", NULL, &draft->ni},
                 {"d", NULL, &draft->d},    {"Tr", NULL, &draft->tr}, {"illum", NULL, &draft->illum},
                 {"Pr", NULL, &draft->pr},  {"Pm", NULL, &draft->pm}, {"Pc", NULL, &draft->pc},
                 {"Pcr", NULL, &draft->pcr}};
    const Word word = lexer_word(lexer);
    if (word_is(word, "newmtl"))
        return begin_material(mtl);
    const int map_kind = map_kind_of(word);
    if (map_kind >= 0)
        return read_map(mtl, map_kind);
    if (word_is(word, "d"))
        draft->d_place = lexer->at;
    if (word_is(word, "Tr"))
        draft->tr_place = lexer->at;
    if (word_is(word, "d") && lexer_has_more(lexer) && strncmp(lexer->at, "-halo", 5) == 0)
        lexer_word(lexer);
    for (size_t i = 0; i < COUNT_OF(terms); i++)
        if (word_is(word, terms[i].word))
            return terms[i].color ? read_color(lexer, terms[i].color)
                                  : lexer_number(lexer, terms[i].word, terms[i].number);
    return skip_statement(mtl, word);
}

bool mtl_read(const char *path, Assets *assets, Mesh *mesh, Map *names, Error *error) {
    Mtl mtl = {.assets = assets, .mesh = mesh, .names = names, .draft = draft_empty(), .current = -1};
    bool ok = lexer_open(&mtl.lexer, path, error) && load_images(mtl.lexer, assets);
    while (ok && lexer_next_statement(&mtl.lexer)) {
        ok = read_statement(&mtl);
        lexer_skip_line(&mtl.lexer);
    }
    if (ok)
        finish_material(&mtl);
    lexer_close(&mtl.lexer);
    text_free(&mtl.name);
    map_free(&mtl.skipped);
    return ok;
}
