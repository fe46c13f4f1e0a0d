/* Wavefront OBJ. */
#include "formats/lexer.h"
#include "formats/locate.h"
#include "formats/models.h"
#include "formats/obj_scan.h"

#include <limits.h>

/* A name from `usemtl`. It is looked up at the end, because `mtllib` may come later. */
typedef struct {
    char *name;
    const char *place;
} Use;

typedef struct {
    Lexer lexer;
    Mesh *mesh;
    Assets *assets;
    Text name;
    ARRAY(Corner) polygon;
    ARRAY(int) groups; /* each face's smoothing group, while the file shows no normals */
    ARRAY(Use) uses;
    Map use_numbers, material_numbers, libraries;
    int use, group;
    bool library_missing, has_lines;
} Obj;

static bool out_of_memory(const Obj *obj) { return LEXER_FAIL(&obj->lexer, "out of memory"); }

static bool add_color(Obj *obj, const double *rgb) {
    const Point none = {-1, -1, -1};
    while (obj->mesh->colors.count + 1 < obj->mesh->positions.count)
        if (!ARRAY_PUSH(&obj->mesh->colors, none))
            return false;
    return ARRAY_PUSH(&obj->mesh->colors, rgb ? point_of(vec3(rgb[0], rgb[1], rgb[2])) : none);
}

/* After the position may come a weight, a colour, or a colour and its alpha. */
static bool add_vertex(Obj *obj, const double *numbers, int count) {
    if (obj->mesh->positions.count >= INT_MAX)
        return LEXER_FAIL(&obj->lexer, "there are too many vertices");
    const bool ok =
        mesh_add_position(obj->mesh, vec3(numbers[0], numbers[1], numbers[2])) &&
        ((count < 6 && obj->mesh->colors.count == 0) || add_color(obj, count >= 6 ? numbers + 3 : NULL));
    return ok || out_of_memory(obj);
}

static bool read_vertex(Obj *obj) {
    double numbers[OBJ_NUMBERS_MOST];
    int count = 0;
    for (; count < 3 || (count < OBJ_NUMBERS_MOST && lexer_has_more(&obj->lexer)); count++)
        if (!lexer_number(&obj->lexer, "vertex", &numbers[count]))
            return false;
    return add_vertex(obj, numbers, count);
}

static bool add_attribute(Obj *obj, const double *v, bool is_normal) {
    const Point point = point_of(vec3(v[0], v[1], is_normal ? v[2] : 0));
    return (is_normal ? ARRAY_PUSH(&obj->mesh->normals, point) : ARRAY_PUSH(&obj->mesh->uvs, point)) ||
           out_of_memory(obj);
}

static bool read_attribute(Obj *obj, bool is_normal) {
    double v[3] = {0, 0, 0};
    for (int i = 0; i < 3 && (i == 0 || is_normal || lexer_has_more(&obj->lexer)); i++)
        if (!lexer_lenient_number(&obj->lexer, is_normal ? "normal" : "texture coordinate", &v[i]))
            return false;
    return add_attribute(obj, v, is_normal);
}

/* Negative indices count back from the `count` read so far. Gives -1 for zero, or too far back. */
static int index_of(int written, size_t count) {
    return written < 0 ? (int)MAX((long long)count + written, -1) : written - 1;
}

/* False if there is no such vertex. */
static bool find_corner(const Mesh *mesh, const ObjCorner *written, Corner *corner) {
    *corner = (Corner){.position = index_of(written->position, mesh->positions.count),
                       .normal = index_of(written->normal, mesh->normals.count),
                       .uv = index_of(written->uv, mesh->uvs.count)};
    return corner->position >= 0 && (size_t)corner->position < mesh->positions.count;
}

static bool read_corner(Obj *obj, Corner *corner, bool *names_normal) {
    const Mesh *mesh = obj->mesh;
    ObjCorner written;
    const char *at = obj_scan_corner(obj->lexer.at, &written);
    *names_normal |= written.names_normal;
    if (find_corner(mesh, &written, corner) && lexer_ends_word(*at)) {
        obj->lexer.at = at;
        return true;
    }
    const Word word = lexer_word(&obj->lexer);
    if (!lexer_ends_word(*at))
        return LEXER_FAIL(&obj->lexer,
                          "face: \"%.*s\" is not a corner; write whole numbers as v, v/vt, v//vn or v/vt/vn",
                          word.size, word.start);
    return LEXER_FAIL(
        &obj->lexer,
        "face: vertex index \"%.*s\" is out of range; there are %zu vertices so far, counted from 1",
        word.size, word.start, mesh->positions.count);
}

static bool add_face(Obj *obj, const Corner *corners, size_t count, bool names_normal) {
    if (!mesh_add_polygon(obj->mesh, corners, count, obj->use, obj->lexer.error))
        return LEXER_LOCATE(&obj->lexer);
    while (obj->mesh->normals.count == 0 && obj->groups.count < obj->mesh->faces.count)
        if (!ARRAY_PUSH(&obj->groups, names_normal ? 0 : obj->group))
            return out_of_memory(obj);
    return true;
}

static bool read_face(Obj *obj) {
    bool names_normal = false;
    obj->polygon.count = 0;
    while (lexer_has_more(&obj->lexer)) {
        Corner corner;
        if (!read_corner(obj, &corner, &names_normal))
            return false;
        if (!ARRAY_PUSH(&obj->polygon, corner))
            return out_of_memory(obj);
    }
    if (obj->polygon.count < 3)
        lexer_warn(&obj->lexer, "a face with fewer than three corners is skipped");
    return add_face(obj, obj->polygon.items, obj->polygon.count, names_normal);
}

static void read_group(Obj *obj) {
    const Word word = lexer_word(&obj->lexer);
    const bool off = word.size == 0 || word_is(word, "off") || word_is(word, "0");
    obj->group = off ? 0 : (int)(hash_bytes(0, word.start, (size_t)word.size) >> 34) + 1;
}

static bool read_use(Obj *obj) {
    lexer_rest(&obj->lexer, &obj->name);
    const char *name = text_string(&obj->name);
    obj->use = map_get(&obj->use_numbers, name);
    if (obj->use >= 0)
        return true;
    obj->use = (int)obj->uses.count;
    if (obj->name.failed || !ARRAY_RESERVE(&obj->uses, obj->uses.count + 1))
        return out_of_memory(obj);
    obj->uses.items[obj->uses.count++] = (Use){text_copy(name), obj->lexer.at};
    return (obj->uses.items[obj->use].name && map_put(&obj->use_numbers, name, obj->use)) ||
           out_of_memory(obj);
}

static bool load_library(Obj *obj, const char *name, bool *found) {
    Path path;
    if (!locate_file(obj->lexer.path, name, &path))
        return true;
    *found = true;
    if (map_get(&obj->libraries, path.text) >= 0)
        return true;
    if (!map_put(&obj->libraries, path.text, 0))
        return out_of_memory(obj);
    return mtl_read(path.text, obj->assets, obj->mesh, &obj->material_numbers, obj->lexer.error);
}

/* The rest of the line is one name with spaces in it or, failing that, several. */
static bool read_libraries(Obj *obj) {
    enum { LIBRARIES_MOST = 64 };
    bool found = false;
    lexer_rest(&obj->lexer, &obj->name);
    const char *names = text_string(&obj->name);
    if (!load_library(obj, names, &found))
        return false;
    const char *at = found ? "" : names;
    for (int i = 0; *at && i < LIBRARIES_MOST; i++) {
        Path name;
        const size_t size = strcspn(at, " \t\v\"");
        text_format(name.text, PATH_SIZE, "%.*s", (int)MIN(size, PATH_SIZE), at);
        if (!load_library(obj, name.text, &found))
            return false;
        at += size + strspn(at + size, " \t\v\"");
    }
    if (!found)
        lexer_warn(&obj->lexer, "cannot find the material library \"%.200s\"; using the default material",
                   names);
    obj->library_missing |= !found;
    return !obj->name.failed || out_of_memory(obj);
}

static bool read_statement(Obj *obj) {
    static const char *const IGNORED[] = {"g",          "o",         "vp",       "mg",
                                          "lod",        "bevel",     "usemap",   "maplib",
                                          "shadow_obj", "trace_obj", "c_interp", "d_interp"};
    const Word word = lexer_word(&obj->lexer);
    if (word_is(word, "v"))
        return read_vertex(obj);
    if (word_is(word, "f"))
        return read_face(obj);
    if (word_is(word, "vn") || word_is(word, "vt"))
        return read_attribute(obj, word_is(word, "vn"));
    if (word_is(word, "usemtl"))
        return read_use(obj);
    if (word_is(word, "mtllib"))
        return read_libraries(obj);
    if (word_is(word, "l") || word_is(word, "p")) {
        if (!obj->has_lines)
            lexer_warn(&obj->lexer, "lines and points are not drawn");
        return obj->has_lines = true;
    }
    bool known = word_is(word, "s");
    if (known)
        read_group(obj);
    for (size_t i = 0; i < COUNT_OF(IGNORED); i++)
        known = known || word_is(word, IGNORED[i]);
    if (!known)
        lexer_warn(&obj->lexer, "\"%.*s\" is not a statement that can be rendered; the line is skipped",
                   word.size, word.start);
    return true;
}

/* A face with a bad corner is read again as text, for the message. */
static bool take_face(Obj *obj, const ObjStatement *s) {
    Corner corners[OBJ_CORNERS_MOST];
    bool names_normal = false;
    for (int i = 0; i < s->count; i++) {
        if (!find_corner(obj->mesh, &s->corners[i], &corners[i]))
            return read_statement(obj);
        names_normal |= s->corners[i].names_normal;
    }
    return add_face(obj, corners, (size_t)s->count, names_normal);
}

static bool take_statement(Obj *obj, const ObjStatement *s) {
    obj->lexer.at = s->start;
    switch (s->kind) {
    case OBJ_VERTEX: return add_vertex(obj, s->numbers, s->count);
    case OBJ_NORMAL:
    case OBJ_UV: return add_attribute(obj, s->numbers, s->kind == OBJ_NORMAL);
    case OBJ_FACE: return take_face(obj, s);
    default: return read_statement(obj);
    }
}

static bool take_stretch(void *context, const ObjStretch *stretch) {
    Obj *obj = context;
    bool ok = !stretch->out_of_memory || out_of_memory(obj);
    for (size_t i = 0; ok && i < stretch->statements.count; i++)
        ok = take_statement(obj, &stretch->statements.items[i]);
    obj->lexer.at = stretch->end;
    return ok;
}

/* Material 0 is the default, and use 0 stands for faces before any `usemtl`. */
static bool resolve_materials(Obj *obj) {
    int *materials = calloc(obj->uses.count, sizeof *materials);
    if (!materials)
        return out_of_memory(obj);
    for (size_t i = 1; i < obj->uses.count; i++) {
        const int found = mtl_find(&obj->material_numbers, obj->uses.items[i].name);
        obj->lexer.at = obj->uses.items[i].place;
        if (found < 0 && !obj->library_missing)
            lexer_warn(&obj->lexer, "unknown material \"%.200s\"; using the default material",
                       obj->uses.items[i].name);
        materials[i] = MAX(found, 0);
    }
    for (size_t i = 0; i < obj->mesh->faces.count; i++)
        obj->mesh->faces.items[i].material = materials[obj->mesh->faces.items[i].material];
    free(materials);
    return true;
}

/* Scanners write vertex colours in sRGB, from 0 to 1 or from 0 to 255. */
static void decode_colors(Mesh *mesh) {
    double largest = 0;
    for (size_t i = 0; i < mesh->colors.count; i++)
        largest = fmax(largest, vec_largest(vec_of(mesh->colors.items[i])));
    for (size_t i = 0; i < mesh->colors.count; i++) {
        const Vec3 c = vec_scale(vec_of(mesh->colors.items[i]), largest > 2 ? 1 / 255.0 : 1);
        mesh->colors.items[i] = point_of(color_from_srgb(c));
    }
}

bool obj_read(const char *path, Assets *assets, Mesh *mesh, Error *error) {
    Obj obj = {.mesh = mesh, .assets = assets, .group = -1};
    mesh->has_panes = true;
    bool ok = lexer_open(&obj.lexer, path, error);
    ok = ok && ((ARRAY_PUSH(&mesh->materials, MATERIAL_DEFAULT) && ARRAY_PUSH(&obj.uses, (Use){0})) ||
                out_of_memory(&obj));
    ok = ok && obj_scan(obj.lexer.text, take_stretch, &obj) &&
         (mesh->faces.count > 0 ||
          LEXER_FAIL(&obj.lexer, "there are no faces; points and lines cannot be rendered")) &&
         resolve_materials(&obj);
    lexer_close(&obj.lexer);
    if (ok)
        decode_colors(mesh);
    if (ok && mesh->normals.count == 0)
        ok = mesh_make_normals(mesh, obj.groups.items, error) || FAIL_AT(error, "%s: ", path);

    for (size_t i = 0; i < obj.uses.count; i++)
        free(obj.uses.items[i].name);
    free(obj.uses.items);
    free(obj.groups.items);
    free(obj.polygon.items);
    text_free(&obj.name);
    map_free(&obj.use_numbers);
    map_free(&obj.material_numbers);
    map_free(&obj.libraries);
    return ok;
}
