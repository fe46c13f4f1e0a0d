/* Eric Haines's Neutral File Format. docs/files.md says how its terms map to ours. */
#include "formats/lexer.h"
#include "formats/models.h"
#include "scene/fields.h"
#include "scene/limits.h"

/* NFF's pictures were made without gamma, so its strengths are display values. */
#define DISPLAY_GAMMA 2.2
#define DIFFUSE_GAMMA 1.5 /* less, because mirrored light there adds to the diffuse after encoding */

typedef struct {
    Lexer lexer;
    Scene *scene;
    Mesh *mesh;
    ARRAY(Corner) polygon;
    Material material;
    int in_scene, in_mesh; /* where each keeps that material; -1 until it is used there */
} Nff;

static bool out_of_memory(const Nff *nff) { return LEXER_FAIL(&nff->lexer, "out of memory"); }

static bool read_color(Nff *nff, Vec3 *color) {
    if (!lexer_vector(&nff->lexer, "colour", color))
        return false;
    const Vec3 c = vec_min(vec_max(*color, vec_all(0)), vec_all(1e3));
    *color = color_from_srgb(c);
    return true;
}

/* Reads a number that must suit one of the scene's fields. */
static bool read_checked(Nff *nff, const char *what, const Field *field, double *value) {
    if (!lexer_number(&nff->lexer, what, value))
        return false;
    return field_check(field, value, 1, nff->lexer.error) || FAIL_AT(nff->lexer.error, "%s: ", what) ||
           LEXER_LOCATE(&nff->lexer);
}

static bool read_resolution(Nff *nff) {
    const Field *side = record_field(&SETTINGS_RECORD, 0, "width");
    double width, height;
    if (!read_checked(nff, "resolution", side, &width) || !read_checked(nff, "resolution", side, &height))
        return false;
    nff->scene->settings.width = (int)width;
    nff->scene->settings.height = (int)height;
    return settings_check(&nff->scene->settings, nff->lexer.error) || LEXER_LOCATE(&nff->lexer);
}

static bool read_view(Nff *nff) {
    Lexer *lexer = &nff->lexer;
    Camera camera = CAMERA_DEFAULT;
    camera.has_look_at = camera.fov_between_centres = true;
    for (bool ok = true;;) {
        const char *start = lexer->at;
        const Word word = lexer_word(lexer);
        double hither;
        if (word_is(word, "from"))
            ok = lexer_vector(lexer, "from", &camera.position);
        else if (word_is(word, "at"))
            ok = lexer_vector(lexer, "at", &camera.look_at);
        else if (word_is(word, "up"))
            ok = lexer_vector(lexer, "up", &camera.up);
        else if (word_is(word, "angle"))
            ok = read_checked(nff, "angle", record_field(&CAMERA_RECORD, 0, "fov"), &camera.fov);
        else if (word_is(word, "hither"))
            ok = lexer_number(lexer, "hither", &hither);
        else if (word_is(word, "resolution"))
            ok = read_resolution(nff);
        else {
            lexer->at = start;
            break;
        }
        if (!ok)
            return false;
    }
    if (vec_length(camera.up) < 2 * LIMIT_SMALLEST)
        camera.up = CAMERA_DEFAULT.up;
    if (!camera_check(&camera, lexer->error))
        return LEXER_FAIL(lexer, "the view's \"from\" and \"at\" must differ");
    return ARRAY_PUSH(&nff->scene->cameras, camera) || out_of_memory(nff);
}

static bool read_light(Nff *nff) {
    Light light = light_default(LIGHT_POINT);
    if (!lexer_vector(&nff->lexer, "light", &light.position) ||
        (lexer_number_follows(&nff->lexer) && !read_color(nff, &light.color)))
        return false;
    if (nff->scene->lights.count + 1 >= LIMIT_LIGHTS)
        return LEXER_FAIL(&nff->lexer, "there are more than %d lights, the limit", LIMIT_LIGHTS);
    return ARRAY_PUSH(&nff->scene->lights, light) || out_of_memory(nff);
}

static bool read_material(Nff *nff) {
    Material m = MATERIAL_DEFAULT;
    m.solid = false;
    double terms[5];
    if (!read_color(nff, &m.paint.color))
        return false;
    for (size_t i = 0; i < COUNT_OF(terms); i++)
        if (!lexer_number(&nff->lexer, "material", &terms[i]))
            return false;
    const double kd = CLAMP(terms[0], 0, 10), ks = CLAMP(terms[1], 0, 10);
    m.shininess = CLAMP(terms[2] * DISPLAY_GAMMA, 0, 1e7);
    m.transparency = CLAMP(terms[3], 0, 1);
    m.reflectivity = ks > 0 ? (m.transparency < 1 ? fmin(1, ks / (1 - m.transparency)) : 1) : 0;
    m.specular = ks * 0.7;
    const double left = (1 - m.transparency) * (1 - m.reflectivity);
    m.ambient = m.diffuse = left > 1e-3 ? pow(kd, DIFFUSE_GAMMA) / left : 0;
    if (m.transparency > 0) {
        m.ior.number = terms[4] >= IOR_NUMBER_FIELD.low ? fmin(terms[4], IOR_NUMBER_FIELD.high) : 1;
        m.tint =
            vec_scale(vec_max(vec_min(m.paint.color, vec_all(1)), vec_all(1e-3)), fmax(m.transparency, 1e-3));
    } else if (ks > 0) {
        m.tint = vec_all(pow(fmin(ks, 1), 0.7));
    }
    nff->material = m;
    nff->in_scene = nff->in_mesh = -1;
    return true;
}

static bool add_object(Nff *nff, Object *object) {
    Scene *scene = nff->scene;
    if (nff->in_scene < 0) {
        char name[32];
        nff->in_scene = (int)scene->materials.count;
        text_format(name, sizeof name, "material %d", nff->in_scene + 1);
        Material named = nff->material;
        named.name = assets_add_text(scene->assets, name);
        if (!named.name || !ARRAY_PUSH(&scene->materials, named))
            return out_of_memory(nff);
    }
    object->material = nff->in_scene;
    if (scene->objects.count + 1 >= LIMIT_OBJECTS)
        return LEXER_FAIL(&nff->lexer, "there are more than %d objects, the limit", LIMIT_OBJECTS);
    if (!object_check(object, nff->lexer.error))
        return LEXER_LOCATE(&nff->lexer);
    return ARRAY_PUSH(&scene->objects, *object) || out_of_memory(nff);
}

/* A negative radius marks a shape seen from inside, and all our surfaces are two-sided. */
static bool read_ball(Nff *nff, const char *what, Vec3 *centre, double *radius) {
    if (!lexer_vector(&nff->lexer, what, centre) || !lexer_number(&nff->lexer, what, radius))
        return false;
    *radius = fabs(*radius);
    return true;
}

static bool read_sphere(Nff *nff) {
    Object sphere = object_default(OBJECT_SPHERE);
    if (!read_ball(nff, "sphere", &sphere.position, &sphere.radius))
        return false;
    return sphere.radius < LIMIT_SMALLEST ? LEXER_FAIL(&nff->lexer, "sphere: the radius must not be zero")
                                          : add_object(nff, &sphere);
}

static bool read_cone(Nff *nff) {
    Object cone = object_default(OBJECT_CONE);
    cone.capped = false;
    return read_ball(nff, "cone", &cone.base, &cone.base_radius) &&
           read_ball(nff, "cone", &cone.apex, &cone.apex_radius) && add_object(nff, &cone);
}

static bool read_polygon(Nff *nff, bool with_normals) {
    Mesh *mesh = nff->mesh;
    double count;
    if (!lexer_number(&nff->lexer, "polygon", &count))
        return false;
    if (count < 3 || count > LIMIT_TRIANGLES || count != floor(count))
        return LEXER_FAIL(&nff->lexer, "polygon: %g is not a whole number of corners from 3 to %d", count,
                          LIMIT_TRIANGLES);
    for (nff->polygon.count = 0; nff->polygon.count < (size_t)count;) {
        const Corner corner = {(int)mesh->positions.count, with_normals ? (int)mesh->normals.count : -1, -1};
        Vec3 position, normal = vec_all(0);
        if (!lexer_vector(&nff->lexer, "polygon", &position) ||
            (with_normals && !lexer_vector(&nff->lexer, "polygon", &normal)))
            return false;
        if (!ARRAY_PUSH(&nff->polygon, corner) || !mesh_add_position(mesh, position) ||
            (with_normals && !ARRAY_PUSH(&mesh->normals, point_of(normal))))
            return out_of_memory(nff);
    }
    if (nff->in_mesh < 0) {
        nff->in_mesh = (int)mesh->materials.count;
        if (!ARRAY_PUSH(&mesh->materials, nff->material))
            return out_of_memory(nff);
    }
    return mesh_add_polygon(mesh, nff->polygon.items, nff->polygon.count, nff->in_mesh, nff->lexer.error) ||
           LEXER_LOCATE(&nff->lexer);
}

static bool read_entity(Nff *nff) {
    const Word word = lexer_word(&nff->lexer);
    if (word_is(word, "p") || word_is(word, "pp"))
        return read_polygon(nff, word.size == 2);
    if (word_is(word, "b"))
        return read_color(nff, &nff->scene->background);
    static const struct {
        const char *word;
        bool (*read)(Nff *nff);
    } ENTITIES[] = {
        {"s", read_sphere}, {"c", read_cone}, {"f", read_material}, {"l", read_light}, {"v", read_view}};
    for (size_t i = 0; i < COUNT_OF(ENTITIES); i++)
        if (word_is(word, ENTITIES[i].word))
            return ENTITIES[i].read(nff);
    return LEXER_FAIL(&nff->lexer, "\"%.*s\" is not one of NFF's v, b, l, f, s, c, p or pp", word.size,
                      word.start);
}

/* The format leaves the strengths open. These come nearest to the published pictures. */
static bool balance_lights(Nff *nff) {
    Scene *scene = nff->scene;
    const double count = (double)MAX(scene->lights.count, 1);
    for (size_t i = 0; i < scene->lights.count; i++)
        scene->lights.items[i].intensity = 0.7 / pow(count, 0.33);
    Light ambient = light_default(LIGHT_AMBIENT);
    ambient.intensity = 0.01;
    return ARRAY_PUSH(&scene->lights, ambient) || out_of_memory(nff);
}

bool nff_read(const char *path, Scene *scene, Mesh *mesh, Error *error) {
    Nff nff = {.scene = scene, .mesh = mesh, .material = MATERIAL_DEFAULT, .in_scene = -1, .in_mesh = -1};
    scene->settings.depth = 5;
    scene->settings.cutoff = 0;
    bool ok = lexer_open(&nff.lexer, path, error);
    nff.lexer.across_lines = true;
    ok = ok && (*nff.lexer.text || LEXER_FAIL(&nff.lexer, "the file is empty"));
    while (ok && lexer_has_more(&nff.lexer))
        ok = read_entity(&nff);
    ok = ok && balance_lights(&nff);
    lexer_close(&nff.lexer);
    free(nff.polygon.items);
    return ok;
}
