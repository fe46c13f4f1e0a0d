#include "device/trials.h"

#include "device/reference/reference.h"
#include "formats/scene_files.h"

/* Rounding moves a few edge pixels by more than this; a broken compiler or driver moves many. */
#define TOLERANCE 0.02
#define EDGE_SHARE 0.04

/* Scene text, with single quotes for double ones. */
#define CAMERA(more) "'cameras': [{'position': [0.3, 1.5, 3.2], 'look_at': [0, 0, 0]" more "}]"
#define LAMP(kind)                                                                                           \
    "'lights': [{'type': 'ambient', 'intensity': 0.2}, {'position': [3, 5, 4], 'type': " kind "}]"
#define STAGE CAMERA("") ", " LAMP("'point'")
#define ON_FLOOR(objects)                                                                                    \
    "'background': [0.2, 0.4, 0.8], 'objects': [{'type': 'plane', 'position': [0, -1, 0]}, " objects "]"
#define DOME "'background': {'image': 'ramps', 'rotation': 40}"
#define BALL(material) ON_FLOOR("{'type': 'sphere', 'material': {" material "}}")
#define SAMPLED "'render': {'samples': 8}, "
#define FACETS "{'type': 'mesh', 'file': 'facets'}"
#define BEAD(x, z) "{'type': 'sphere', 'position': [" #x ", -0.6, " #z "], 'radius': 0.4}"
#define BEADS(z) BEAD(-1, z) ", " BEAD(0, z) ", " BEAD(1, z)
#define BULB(x, z) "{'type': 'point', 'position': [" #x ", 4, " #z "], 'intensity': 0.1}"
#define BULBS(z) BULB(-4, z) ", " BULB(0, z) ", " BULB(4, z)

static const struct {
    const char *name;
    int feature;
    bool exact;
    const char *text;
} TRIALS[] = {
    {"mirrors and shadows", 0, false,
     STAGE
     ", " ON_FLOOR("{'type': 'mesh', 'file': 'facets', 'material': {'specular': 0.4, 'reflectivity': 0.4}}, "
                   "{'type': 'sphere', 'position': [1.2, -0.5, 0.7], 'radius': 0.5, 'material': "
                   "{'reflectivity': 0.6}}")},
    /* From the centre of a closed mesh, whole rows, columns and diagonals of rays fall on its edges. */
    {"shared edges", 0, true,
     "'cameras': [{'fov': 120}], 'background': [1, 1, 1], 'objects': [{'type': 'mesh', 'file': 'facets'}]"},
    /* Packets can be built without triangles, and without trees too. */
    {"a lone sphere", 0, false, STAGE ", " BALL("'specular': 0.4, 'reflectivity': 0.4")},
    {"a tree of spheres", 0, false, STAGE ", " ON_FLOOR(BEADS(-1) ", " BEADS(0) ", " BEADS(1))},
    {"boxes and cones", FEATURE_SHAPES, false,
     STAGE ", " ON_FLOOR("{'type': 'box', 'position': [-0.7, 0, 0], 'rotation': [20, 30, 0]}, {'type': "
                         "'cone', 'position': [0.7, -0.9, 0], 'scale': [0.7, 2, 0.7]}")},
    {"instances", FEATURE_INSTANCES, false,
     STAGE
     ", " ON_FLOOR("{'type': 'mesh', 'file': 'facets', 'position': [-0.8, 0, 0], 'scale': [0.6, 1, 0.6]}, "
                   "{'type': 'mesh', 'file': 'facets', 'position': [0.8, 0, 0], 'rotation': [40, 0, 20], "
                   "'scale': 0.7}")},
    {"smooth shading", FEATURE_SMOOTH, false,
     STAGE ", " ON_FLOOR("{'type': 'mesh', 'file': 'smooth', 'material': {'specular': 1}}")},
    {"glass", FEATURE_TRANSPARENCY, false,
     STAGE ", " BALL("'transparency': 0.9, 'ior': 1.5, 'tint': [1, 0.7, 0.5]")},
    {"deep glass", FEATURE_TRANSPARENCY | FEATURE_DEEP, false,
     "'render': {'depth': 12}, " STAGE ", " BALL("'transparency': 1, 'ior': 2.4")},
    {"checkers", FEATURE_PATTERNS, false,
     STAGE ", " BALL("'color': {'checker': [[1, 0, 0], [0, 1, 0]], 'size': 0.7}")},
    {"textures", FEATURE_PATTERNS | FEATURE_IMAGES, false,
     STAGE ", " BALL("'color': {'image': 'ramps', 'scale': [3, 2]}")},
    {"Gouraud shading", FEATURE_SMOOTH | FEATURE_GOURAUD, false,
     "'render': {'shading': 'gouraud'}, " STAGE
     ", " ON_FLOOR("{'type': 'mesh', 'file': 'smooth', 'material': {'specular': 1}}")},
    {"disk lights", FEATURE_DISK_LIGHTS, false,
     CAMERA("") ", " LAMP("'disk', 'radius': 3, 'samples': 3") ", " BALL("")},
    {"supersampling", FEATURE_SUPERSAMPLING, false, SAMPLED STAGE ", " ON_FLOOR(FACETS)},
    {"supersampled disks", FEATURE_SUPERSAMPLING | FEATURE_DISK_LIGHTS, false,
     SAMPLED CAMERA("") ", " LAMP("'disk', 'radius': 3, 'samples': 1") ", " ON_FLOOR(FACETS)},
    {"depth of field", FEATURE_LENS, false,
     CAMERA(", 'aperture': 0.4, 'focus_distance': 9") ", " LAMP("'point'") ", " BALL("")},
    {"dispersion", FEATURE_TRANSPARENCY | FEATURE_DISPERSION, false,
     "'render': {'depth': 4}, " STAGE ", " BALL("'transparency': 1, 'ior': 'sf11'")},
    {"path tracing", FEATURE_PATH, false,
     "'render': {'integrator': 'path', 'depth': 3, 'samples': 2}, " STAGE ", " BALL("'reflectivity': 0.3")},
    {"glowing surfaces", FEATURE_PATH | FEATURE_EMITTERS, false,
     "'render': {'integrator': 'path', 'depth': 3, 'samples': 2}, " STAGE
     ", " BALL("'emission': [1, 0.5, 0]")},
    {"many lamps", FEATURE_PATH | FEATURE_MANY_LAMPS, false,
     "'render': {'integrator': 'path', 'depth': 3, 'samples': 2}, " CAMERA("") ", 'lights': [" BULBS(
         -2) ", " BULBS(1) ", " BULBS(4) "], " BALL("")},
    {"environments", FEATURE_ENVIRONMENT, false,
     CAMERA("") ", " DOME ", 'objects': [{'type': 'sphere', 'material': {'reflectivity': 0.5}}]"},
    {"metal and varnish", FEATURE_PHYSICAL, false,
     STAGE ", " BALL("'metallic': 0.5, 'roughness': 0.25, 'clearcoat': 1")},
    {"normal maps", FEATURE_PATTERNS | FEATURE_IMAGES | FEATURE_MAPS, false,
     STAGE ", " BALL("'normal_map': {'image': 'ramps', 'wrap': 'mirror'}")},
    {"cut-outs", FEATURE_TRANSPARENCY | FEATURE_CUTOUTS, false, STAGE ", " BALL("'opacity': 0.4")},
    {"solids", FEATURE_TRANSPARENCY | FEATURE_CUTOUTS | FEATURE_MEDIA, false,
     STAGE ", " ON_FLOOR(
         "{'type': 'sphere', 'material': {'transparency': 1, 'ior': 1.5, 'absorption': {'color': [1, 0.6, "
         "0.3]}}}, {'type': 'sphere', 'radius': 0.5, 'material': {'transparency': 1, 'ior': 1.2}}")},
    {"spot lights", FEATURE_SPOTS, false,
     CAMERA("") ", " LAMP("'spot', 'direction': [-3, -5, -4], 'outer': 14") ", " BALL("")},
    {"sampled skies", FEATURE_PATH | FEATURE_ENVIRONMENT | FEATURE_PHYSICAL, false,
     "'render': {'integrator': 'path', 'depth': 3}, " CAMERA(
         "") ", " DOME ", 'objects': [{'type': 'sphere', 'material': {'roughness': 0.4}}]"},
    {"sampled light", FEATURE_PATH | FEATURE_EMITTERS | FEATURE_ENVIRONMENT | FEATURE_PHYSICAL, false,
     "'render': {'integrator': 'path', 'depth': 3}, " CAMERA(
         "") ", " DOME
             ", 'objects': [{'type': 'sphere', 'material': {'roughness': 0.4}}, {'type': 'triangle', "
             "'vertices': [[2, 0, 0], [2, 2, 0], [2, 0, 2]], 'material': {'emission': [3, 3, 3]}}]"},
};

int trial_count(void) { return COUNT_OF(TRIALS); }
int trial_feature(int number) { return TRIALS[number].feature; }

/* A ball of triangles about the origin, with edges in the planes of the axes and their diagonals. */
static bool add_ball(Assets *assets, const char *name, bool smooth, Error *error) {
    enum { AROUND = 16, DOWN = 8 };
    Mesh mesh = {0};
    bool ok = true;
    for (int i = 0; ok && i < AROUND * (DOWN + 1); i++) {
        const int ring = i / AROUND, next = ring * AROUND + (i + 1) % AROUND;
        const double turn = 2 * PI * i / AROUND, drop = PI * ring / DOWN;
        const Vec3 p = vec3(sin(drop) * cos(turn), sin(drop) * sin(turn), cos(drop));
        const Point corner =
            point_of(vec_scale(vec3(round(p.x * 4096), round(p.y * 4096), round(p.z * 4096)), 1.0 / 4096));
        const int quad[] = {i, i + AROUND, next + AROUND, i, next + AROUND, next};
        ok = ARRAY_PUSH(&mesh.positions, corner) && (!smooth || ARRAY_PUSH(&mesh.normals, corner));
        for (const int *at = quad; ok && ring < DOWN && at < quad + COUNT_OF(quad); at += 3) {
            const Face face = {{{at[0], at[0], -1}, {at[1], at[1], -1}, {at[2], at[2], -1}}, 0};
            ok = ARRAY_PUSH(&mesh.faces, face);
        }
    }
    ok = (ok || FAIL_MEMORY(error)) && mesh_finish(&mesh, error) &&
         (assets_add_mesh(assets, name, &mesh) || FAIL_MEMORY(error));
    mesh_clear(&mesh);
    return ok;
}

static bool add_ramps(Assets *assets, bool panorama, Error *error) {
    enum { SIDE = 8 };
    uint32_t rgba[SIDE * SIDE];
    for (uint32_t i = 0; i < SIDE * SIDE; i++)
        rgba[i] = 32 * (i % SIDE) | 32 * (i / SIDE) << 8 | 0xffc80000U;
    const Pixels pixels = {rgba, SIDE, SIDE};
    return (assets_add_texture(assets, "ramps", texture_create(&pixels, TEXTURE_COLOR)) &&
            assets_add_texture(assets, "ramps", texture_create(&pixels, TEXTURE_NORMALS)) &&
            (!panorama || assets_add_panorama(assets, "ramps", panorama_create(&pixels)))) ||
           FAIL_MEMORY(error);
}

static bool read_scene(const char *source, Scene *scene, Error *error) {
    char text[2048];
    text_format(text, sizeof text, "{%s}", source);
    for (char *quote = strchr(text, '\''); quote; quote = strchr(quote, '\''))
        *quote = '"';
    Json json;
    const bool ok = json_parse(&json, "(trial)", text, error) && scene_read_json(&json, ".", scene);
    json_close(&json);
    return ok;
}

bool trial_open(int number, int side, Trial *trial, Error *error) {
    *trial = (Trial){.name = TRIALS[number].name, .allowed = TRIALS[number].exact ? 0 : EDGE_SHARE};
    Scene *scene = &trial->scene;
    if (!scene_init(scene, error) || !add_ball(scene->assets, "facets", false, error) ||
        !add_ball(scene->assets, "smooth", true, error) ||
        !add_ramps(scene->assets, (TRIALS[number].feature & FEATURE_ENVIRONMENT) != 0, error) ||
        !read_scene(TRIALS[number].text, scene, error))
        return false;
    scene->settings.width = scene->settings.height = side;
    trial->view = view_make(scene, &scene->cameras.items[0], &scene->settings);
    if (!film_create(&trial->film, (Tile){0, 0, side, side}, FILM_LINEAR, error))
        return false;
    for (size_t i = 0; i < 3 * tile_pixels(trial->film.area);
         i++) /* so that a pixel left untouched is wrong */
        trial->film.linear[i] = -1;
    return true;
}

void trial_close(Trial *trial) {
    film_free(&trial->film);
    scene_free(&trial->scene);
}

bool trial_judge(const Trial *trial, double *wrong, Error *error) {
    const Settings *settings = &trial->view.settings;
    Reference reference;
    if (!reference_init(&reference, &trial->scene, true, error))
        return false;
    Rays rays = {{0}};
    int differing = 0;
    for (int i = 0; i < settings->width * settings->height; i++) {
        Vec3 gap = film_color(&trial->film, (size_t)i);
        for (int sample = 0; sample < settings->samples; sample++)
            gap = vec_along(gap,
                            reference_sample(&reference, &trial->view, i % settings->width,
                                             i / settings->width, sample, NULL, &rays),
                            -1.0 / settings->samples);
        differing += !(fabs(gap.x) <= TOLERANCE && fabs(gap.y) <= TOLERANCE && fabs(gap.z) <= TOLERANCE);
    }
    reference_free(&reference);
    *wrong = (double)differing / (double)tile_pixels(trial->film.area);
    return true;
}
