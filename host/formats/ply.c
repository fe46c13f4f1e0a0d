/* Stanford PLY, as scanners and MeshLab write it. */
#include "formats/ply.h"

#include "formats/images.h"
#include "formats/locate.h"
#include "formats/models.h"

/* What a property means. The last two are lists. */
enum { X, Y, Z, NX, NY, NZ, RED, GREEN, BLUE, ALPHA, U, V, TEXTURE, OTHER, INDICES, UVS, MEANINGS };

typedef struct {
    Ply ply;
    Mesh *mesh;
    ARRAY(int) meanings; /* of the element in hand's properties */
    bool has[MEANINGS];
    double values[MEANINGS], full; /* the second is a colour's largest value */
    ARRAY(double) lists[2];
    ARRAY(Corner) polygon;
    ARRAY(Point) face_colors; /* for each triangle */
    size_t vertex_uvs;
    float linear[256];
} Reader;

static int meaning_of(const PlyProperty *property) {
    static const char *const NAMES[MEANINGS][5] = {{"x"},
                                                   {"y"},
                                                   {"z"},
                                                   {"nx"},
                                                   {"ny"},
                                                   {"nz"},
                                                   {"red", "r", "diffuse_red"},
                                                   {"green", "g", "diffuse_green"},
                                                   {"blue", "b", "diffuse_blue"},
                                                   {"alpha", "a"},
                                                   {"u", "s", "texture_u", "texture_s"},
                                                   {"v", "t", "texture_v", "texture_t"},
                                                   {"texnumber"},
                                                   {NULL},
                                                   {"vertex_indices", "vertex_index"},
                                                   {"texcoord"}};
    for (int meaning = 0; meaning < MEANINGS; meaning++)
        if (text_find(NAMES[meaning], property->name) >= 0 &&
            (meaning >= INDICES) == (property->count_type >= 0))
            return meaning;
    return OTHER;
}

static bool out_of_memory(const Reader *r) { return PLY_FAIL(&r->ply, "out of memory"); }

static bool read_list(Reader *r, const PlyProperty *property, int meaning) {
    double count, value;
    if (!ply_number(&r->ply, property->count_type, &count))
        return false;
    if (!(count >= 0 && count <= (double)(r->ply.end - r->ply.at)))
        return PLY_FAIL(&r->ply, "a list of %g items does not fit in the file", count);
    for (size_t i = 0; i < (size_t)count; i++)
        if (!ply_number(&r->ply, property->type, &value) ||
            (meaning != OTHER && !ARRAY_PUSH(&r->lists[meaning - INDICES], value) && !out_of_memory(r)))
            return false;
    return true;
}

static Point color_of(const Reader *r) {
    float rgb[3];
    for (int i = 0; i < 3; i++) {
        const double value = r->values[RED + i] > 0 ? r->values[RED + i] : 0;
        rgb[i] = r->full == 255 || (r->full == 1 && value > 2)
                     ? r->linear[(int)MIN(value, 255)]
                     : (float)srgb_to_linear(MIN(value / r->full, 2));
    }
    return (Point){rgb[0], rgb[1], rgb[2]};
}

static bool add_vertex(Reader *r) {
    Mesh *mesh = r->mesh;
    const double *v = r->values;
    r->vertex_uvs += r->has[U];
    return (mesh_add_position(mesh, vec3(v[X], v[Y], v[Z])) &&
            (!r->has[NX] || ARRAY_PUSH(&mesh->normals, point_of(vec3(v[NX], v[NY], v[NZ])))) &&
            (!r->has[U] || ARRAY_PUSH(&mesh->uvs, point_of(vec3(v[U], v[V], 0)))) &&
            (!r->has[RED] || ARRAY_PUSH(&mesh->colors, color_of(r))) &&
            (!r->has[RED] || !r->has[ALPHA] || ARRAY_PUSH(&mesh->alphas, (float)(v[ALPHA] / r->full)))) ||
           out_of_memory(r);
}

/* The corner at a place in the list of indices. */
static bool add_corner(Reader *r, size_t place) {
    Mesh *mesh = r->mesh;
    const double vertex = r->lists[0].items[place];
    if (!(vertex >= 0 && vertex < (double)mesh->positions.count))
        return PLY_FAIL(&r->ply, "vertex index %.0f is out of range; there are %zu vertices, counted from 0",
                        vertex, mesh->positions.count);
    const bool own_uv = r->lists[1].count == 2 * r->lists[0].count;
    const Corner corner = {(int)vertex, mesh->normals.count > 0 ? (int)vertex : -1,
                           own_uv              ? (int)mesh->uvs.count
                           : r->vertex_uvs > 0 ? (int)vertex
                                               : -1};
    return (ARRAY_PUSH(&r->polygon, corner) &&
            (!own_uv || ARRAY_PUSH(&mesh->uvs, point_of(vec3(r->lists[1].items[2 * place],
                                                             r->lists[1].items[2 * place + 1], 0))))) ||
           out_of_memory(r);
}

static bool end_polygon(Reader *r) {
    const double texture = r->values[TEXTURE];
    if (!mesh_add_polygon(r->mesh, r->polygon.items, r->polygon.count,
                          texture > 0 && texture < 1e6 ? (int)texture : 0, r->ply.error))
        return ply_locate(&r->ply);
    r->polygon.count = 0;
    while (r->has[RED] && r->face_colors.count < r->mesh->faces.count)
        if (!ARRAY_PUSH(&r->face_colors, color_of(r)))
            return out_of_memory(r);
    return true;
}

static bool add_face(Reader *r) {
    for (size_t i = 0; i < r->lists[0].count; i++)
        if (!add_corner(r, i))
            return false;
    return end_polygon(r);
}

/* An index of -1 starts another strip. */
static bool add_strips(Reader *r) {
    bool ok = true;
    for (size_t i = 0, length = 0; ok && i < r->lists[0].count; i++) {
        length = r->lists[0].items[i] == -1 ? 0 : length + 1;
        ok = length < 3 || (add_corner(r, i - 1 - length % 2) && add_corner(r, i - 2 + length % 2) &&
                            add_corner(r, i) && end_polygon(r));
    }
    return ok;
}

/* `add` takes in each item; null skips them. */
static bool read_element(Reader *r, const PlyElement *element, bool (*add)(Reader *r)) {
    if (element->properties == 0)
        return true;
    const PlyProperty *properties = r->ply.properties.items + element->first;
    memset(r->has, 0, sizeof r->has);
    memset(r->values, 0, sizeof r->values);
    r->meanings.count = 0;
    for (size_t i = 0; i < element->properties; i++) {
        const int meaning = meaning_of(&properties[i]), type = properties[i].type;
        r->has[meaning] = true;
        r->full = meaning != RED ? r->full : type >= PLY_FLOAT32 ? 1 : type == PLY_UINT16 ? 65535 : 255;
        if (!ARRAY_PUSH(&r->meanings, meaning))
            return out_of_memory(r);
    }
    if (add && element->count > 0 &&
        (add == add_vertex ? !r->has[X] || !r->has[Y] || !r->has[Z] : !r->has[INDICES]))
        return PLY_FAIL(&r->ply, "the element \"%s\" has no %s", element->name,
                        add == add_vertex ? "x, y and z" : "list vertex_indices");
    bool ok = true;
    for (size_t item = 0; ok && item < element->count; item++) {
        r->lists[0].count = r->lists[1].count = 0;
        for (size_t i = 0; ok && i < element->properties; i++)
            ok = properties[i].count_type >= 0
                     ? read_list(r, &properties[i], r->meanings.items[i])
                     : ply_number(&r->ply, properties[i].type, &r->values[r->meanings.items[i]]);
        ok = ok && (!add || add(r));
    }
    return ok;
}

/* Faces that come before the vertices are read in a second pass. */
static bool read_body(Reader *r) {
    const char *start = r->ply.at;
    bool ok = true, seen_vertices = false, early_faces = false;
    for (const PlyElement *e = r->ply.elements.items;
         ok && e && e < r->ply.elements.items + r->ply.elements.count; e++) {
        const bool is_vertex = strcmp(e->name, "vertex") == 0 && !seen_vertices,
                   is_face = strcmp(e->name, "face") == 0, is_strip = strcmp(e->name, "tristrips") == 0;
        if (!is_vertex && !is_face && !is_strip && e->count > 0)
            error_warn(r->ply.error, "%s: the element \"%s\" is not drawn", r->ply.path, e->name);
        early_faces |= (is_face || is_strip) && !seen_vertices;
        ok = read_element(r, e,
                          is_vertex        ? add_vertex
                          : !seen_vertices ? NULL
                          : is_face        ? add_face
                          : is_strip       ? add_strips
                                           : NULL);
        seen_vertices |= is_vertex;
    }
    if (ok && !r->ply.binary && r->ply.at[strspn(r->ply.at, " \t\n")])
        error_warn(r->ply.error, "%s: what follows the elements that the header counts is not read",
                   r->ply.path);
    r->ply.at = start;
    for (const PlyElement *e = r->ply.elements.items;
         ok && early_faces && seen_vertices && strcmp(e->name, "vertex") != 0; e++)
        ok = read_element(r, e,
                          strcmp(e->name, "face") == 0        ? add_face
                          : strcmp(e->name, "tristrips") == 0 ? add_strips
                                                              : NULL);
    return ok;
}

/* A colour belongs to a position, so each coloured face gets its own three. */
static bool apply_face_colors(const Reader *r) {
    Mesh *mesh = r->mesh, own = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < 3 * mesh->faces.count; i++) {
        int *position = &mesh->faces.items[i / 3].corners[i % 3].position;
        ok = ARRAY_PUSH(&own.positions, mesh->positions.items[*position]) &&
             ARRAY_PUSH(&own.colors, r->face_colors.items[i / 3]);
        *position = (int)i;
    }
    free(mesh->positions.items);
    mesh->positions = own.positions;
    mesh->colors = own.colors;
    return ok;
}

/* Scanners write an alpha of all zeros, or of all ones, where they mean none. */
static bool alpha_varies(const Mesh *mesh) {
    bool any_there = false, any_clear = false;
    for (size_t i = 0; i < mesh->alphas.count; i++) {
        any_there |= mesh->alphas.items[i] > 0;
        any_clear |= mesh->alphas.items[i] < 1;
    }
    return any_there && any_clear;
}

static bool add_materials(const Reader *r, Assets *assets) {
    const Ply *ply = &r->ply;
    const bool blends = alpha_varies(r->mesh);
    for (size_t i = 0; i < MAX(ply->textures.count, 1); i++) {
        Material m = MATERIAL_DEFAULT;
        ImageMap map = map_default(MAP_COLOR, NULL);
        Error failure = {0};
        Path path;
        m.vertex_alpha = blends;
        if (i < ply->textures.count) {
            if (!(locate_file(ply->path, ply->textures.items[i], &path) ||
                  FAIL(&failure, "cannot find the texture \"%.200s\"", ply->textures.items[i])) ||
                !(map.image = texture_load(assets, path.text, TEXTURE_COLOR, &failure)))
                error_warn(ply->error, "%s: %.1000s; going on without it", ply->path, failure.message);
            m.name = model_name(assets, ply->textures.items[i]);
        }
        m.paint.color = map.image ? vec_all(1) : m.paint.color;
        if ((map.image && !(m.maps[MAP_COLOR] = assets_add_copy(assets, &map, sizeof map))) ||
            !ARRAY_PUSH(&r->mesh->materials, m))
            return false;
    }
    return true;
}

bool ply_read(const char *path, Assets *assets, Mesh *mesh, Error *error) {
    Reader r = {.mesh = mesh};
    for (int i = 0; i < 256; i++)
        r.linear[i] = (float)srgb_to_linear(i / 255.0);
    mesh->has_panes = true;
    bool ok = ply_open(&r.ply, path, error) && read_body(&r);
    if (ok &&
        !((mesh->normals.count > 0 || mesh_make_normals(mesh, NULL, error)) && add_materials(&r, assets) &&
          (mesh->colors.count > 0 || r.face_colors.count < MAX(mesh->faces.count, 1) ||
           apply_face_colors(&r))))
        ok = FAIL(error, "%s: out of memory", path);
    ply_close(&r.ply);
    free(r.meanings.items);
    free(r.lists[0].items);
    free(r.lists[1].items);
    free(r.polygon.items);
    free(r.face_colors.items);
    return ok;
}
