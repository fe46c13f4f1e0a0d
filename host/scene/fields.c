#include "scene/fields.h"

#include "base/number.h"
#include "base/text.h"
#include "scene/limits.h"

static const char *const INTEGRATORS[] = {"whitted", "path", NULL};
static const char *const SHADINGS[] = {"flat", "gouraud", "phong", NULL};
static const char *const TONEMAPS[] = {"clamp", "filmic", "neutral", NULL};
static const char *const FALLOFFS[] = {"none", "linear", "square", NULL};
static const char *const OBJECT_TYPES[] = {"sphere", "box", "plane", "cone", "triangle", "mesh", NULL};
static const char *const LIGHT_TYPES[] = {"ambient", "directional", "point", "disk", "spot", NULL};
static const char *const UP_AXES[] = {"y", "z", NULL};
static const char *const CHANNELS[] = {"r", "g", "b", "a", NULL};
static const char *const WRAPS[] = {"repeat", "clamp", "mirror", NULL};
static const char *const FILTERS[] = {"smooth", "nearest", NULL};

#define AT(record, member, field_type)                                                                       \
    .key = #member, .type = (field_type), .offset = offsetof(record, member)
#define RANGE(from, to) .low = (from), .high = (to)
#define ANYWHERE RANGE(-LIMIT_COORDINATE, LIMIT_COORDINATE)
#define A_LENGTH RANGE(LIMIT_SMALLEST, LIMIT_COORDINATE)
#define A_BRIGHTNESS RANGE(0, LIMIT_BRIGHTNESS)
#define ONLY(kind) .kinds = 1U << (kind)
#define LAMPS .kinds = (1U << LIGHT_POINT | 1U << LIGHT_DISK | 1U << LIGHT_SPOT)
#define PHONG ONLY(MODEL_PHONG)
#define PHYSICAL ONLY(MODEL_PHYSICAL)
#define OR_IMAGE(kind) .map = ((kind) + 1)
#define A_SHARE(kind) RANGE(0, 1), OR_IMAGE(kind)
#define COLOR_MAPS (1U << MAP_COLOR | 1U << MAP_EMISSION | 1U << MAP_REFLECTANCE_COLOR)
#define NORMAL_MAPS (1U << MAP_NORMAL | 1U << MAP_COAT_NORMAL)

static const Field SETTINGS_FIELDS[] = {
    {AT(Settings, width, FIELD_INTEGER), RANGE(1, LIMIT_IMAGE_SIDE), .help = "Picture width in pixels"},
    {AT(Settings, height, FIELD_INTEGER), RANGE(1, LIMIT_IMAGE_SIDE), .help = "Picture height in pixels"},
    {AT(Settings, samples, FIELD_INTEGER), RANGE(1, LIMIT_SAMPLES),
     .help = "Samples for each pixel; more are smoother"},
    {AT(Settings, depth, FIELD_INTEGER), RANGE(1, 32), .help = "Most surfaces along one path"},
    {AT(Settings, cutoff, FIELD_NUMBER), RANGE(0, 1), .help = "Rays fainter than this are not traced"},
    {AT(Settings, integrator, FIELD_CHOICE), .choices = INTEGRATORS,
     .help = "path adds light that bounces off matte surfaces"},
    {AT(Settings, shading, FIELD_CHOICE), .choices = SHADINGS,
     .help = "How triangles with vertex normals are shaded"},
    {AT(Settings, seed, FIELD_WHOLE), RANGE(0, UINT32_MAX), .help = "The same seed gives the same picture"},
    {AT(Settings, exposure, FIELD_NUMBER), RANGE(-40, 40), .help = "Stops of brightness, for 8-bit output"},
    {AT(Settings, tonemap, FIELD_CHOICE), .choices = TONEMAPS,
     .help = "filmic and neutral roll highlights off gently, in 8-bit output"},
    {AT(Settings, caustics, FIELD_BOOLEAN),
     .help = "Under path, glass focuses the light of glowing things and of the background"},
    {AT(Settings, transparent, FIELD_BOOLEAN), .help = "The picture is clear where nothing is met"},
};

static const Field CAMERA_FIELDS[] = {
    {AT(Camera, name, FIELD_NAME), .help = "What --camera takes"},
    {AT(Camera, position, FIELD_VECTOR), ANYWHERE, .help = "Where the eye is"},
    {AT(Camera, look_at, FIELD_VECTOR), ANYWHERE, .given = offsetof(Camera, has_look_at),
     .help = "The point at the picture's centre"},
    {AT(Camera, up, FIELD_DIRECTION), ANYWHERE, .help = "Which way is up, with look_at"},
    {AT(Camera, rotation, FIELD_VECTOR), ANYWHERE,
     .help = "Degrees about X, then Y, then Z, in place of look_at"},
    {AT(Camera, fov, FIELD_NUMBER), RANGE(1e-4, 179.9),
     .help = "Degrees from the top edge to the bottom edge"},
    {AT(Camera, orthographic, FIELD_NUMBER), RANGE(0, LIMIT_COORDINATE),
     .help = "The height of a view without perspective; 0 keeps perspective"},
    {AT(Camera, aperture, FIELD_NUMBER), RANGE(0, LIMIT_COORDINATE),
     .help = "Lens radius; 0 keeps everything sharp"},
    {AT(Camera, focus_distance, FIELD_NUMBER), A_LENGTH, .help = "To the plane in focus"},
};

static const Field MATERIAL_FIELDS[] = {
    {.key = "color",
     .type = FIELD_PAINT,
     .offset = offsetof(Material, paint),
     A_BRIGHTNESS,
     OR_IMAGE(MAP_COLOR),
     .help = "A colour, a checker or an image"},
    {AT(Material, ambient, FIELD_NUMBER), RANGE(0, 1e6), PHONG, .help = "Response to ambient light"},
    {AT(Material, diffuse, FIELD_NUMBER), RANGE(0, 1e6), PHONG, .help = "Matte response to other lights"},
    {AT(Material, specular, FIELD_NUMBER), RANGE(0, 1e6), PHONG, .help = "Strength of the highlight"},
    {AT(Material, shininess, FIELD_NUMBER), RANGE(0, 1e7), PHONG,
     .help = "Phong exponent; higher is a smaller highlight"},
    {AT(Material, reflectivity, FIELD_NUMBER), RANGE(0, 1), PHONG, .help = "1 is a perfect mirror"},
    {AT(Material, metallic, FIELD_NUMBER), A_SHARE(MAP_METALLIC), PHYSICAL, .help = "1 is bare metal"},
    {AT(Material, roughness, FIELD_NUMBER), A_SHARE(MAP_ROUGHNESS), PHYSICAL, .always = true,
     .help = "0 is polished"},
    {AT(Material, clearcoat, FIELD_NUMBER), A_SHARE(MAP_COAT), PHYSICAL,
     .help = "A clear layer on top, like varnish"},
    {AT(Material, clearcoat_roughness, FIELD_NUMBER), A_SHARE(MAP_COAT_ROUGHNESS), PHYSICAL,
     .help = "Of the clear layer"},
    {AT(Material, reflectance, FIELD_NUMBER), A_SHARE(MAP_REFLECTANCE), PHYSICAL,
     .help = "Weakens the gloss of what is not metal"},
    {AT(Material, reflectance_color, FIELD_COLOR), RANGE(0, 1e3), OR_IMAGE(MAP_REFLECTANCE_COLOR), PHYSICAL,
     .help = "Colours that gloss, seen head-on"},
    {AT(Material, transparency, FIELD_NUMBER), RANGE(0, 1), PHONG, .help = "1 is clear"},
    {AT(Material, transparency, FIELD_NUMBER), A_SHARE(MAP_TRANSPARENCY), PHYSICAL,
     .help = "1 is glass, tinted by the colour"},
    {AT(Material, ior, FIELD_IOR), .help = "Refractive index: a number, a named glass or Sellmeier terms"},
    {AT(Material, tint, FIELD_COLOR), RANGE(0, 1e3), PHONG, .help = "Colours mirrored and transmitted light"},
    {AT(Material, absorption, FIELD_ABSORPTION),
     .help = "What is left of white light after a distance inside"},
    {AT(Material, thin, FIELD_BOOLEAN), .help = "A sheet, which does not bend the light that passes"},
    {AT(Material, solid, FIELD_BOOLEAN), .help = "Off: the glass always refracts as if it stood in air"},
    {AT(Material, emission, FIELD_COLOR), A_BRIGHTNESS, OR_IMAGE(MAP_EMISSION),
     .help = "Light that the surface gives off"},
    {AT(Material, opacity, FIELD_NUMBER), A_SHARE(MAP_OPACITY),
     .help = "The share of the surface that is there at all"},
    {.key = "normal_map",
     .type = FIELD_MAP,
     OR_IMAGE(MAP_NORMAL),
     .help = "Normals with green up, or grey heights"},
    {.key = "clearcoat_normal_map",
     .type = FIELD_MAP,
     OR_IMAGE(MAP_COAT_NORMAL),
     PHYSICAL,
     .help = "The same for the clear layer"},
    {.key = "occlusion_map",
     .type = FIELD_MAP,
     OR_IMAGE(MAP_OCCLUSION),
     .help = "Darkens the light from all round, under whitted"},
    {AT(Material, unlit, FIELD_BOOLEAN), .help = "It shows its colour whatever the light"},
    {AT(Material, one_sided, FIELD_BOOLEAN), .help = "It cannot be seen from behind"},
    {AT(Material, vertex_alpha, FIELD_BOOLEAN), .help = "A model's vertex alpha multiplies the opacity"},
    {AT(Material, shadow_catcher, FIELD_BOOLEAN),
     .help = "It shows only the soft shadow of what stands on it"},
};

static const Field ABSORPTION_FIELDS[] = {
    {AT(Absorption, color, FIELD_COLOR), RANGE(0, 1), .required = true,
     .help = "What is left of white light"},
    {AT(Absorption, distance, FIELD_NUMBER), A_LENGTH, .help = "After this far inside"},
};

static const Field MAP_FIELDS[] = {
    {AT(ImageMap, image, FIELD_IMAGE), .required = true, .help = "A file, relative to the scene file"},
    {AT(ImageMap, channel, FIELD_CHOICE), .choices = CHANNELS, .kinds = ~(COLOR_MAPS | NORMAL_MAPS),
     .help = "The one that is read"},
    {AT(ImageMap, scale, FIELD_PAIR), ANYWHERE, .help = "Repeats along u and v"},
    {AT(ImageMap, rotation, FIELD_NUMBER), ANYWHERE, .help = "Degrees that u and v turn, counter-clockwise"},
    {AT(ImageMap, offset, FIELD_PAIR), ANYWHERE, .help = "Added to u and v last"},
    {AT(ImageMap, wrap, FIELD_CHOICE), .choices = WRAPS, .help = "What lies past the edges"},
    {AT(ImageMap, wrap_v, FIELD_CHOICE), .choices = WRAPS, .help = "The same along v, if that differs"},
    {.key = "filter",
     .type = FIELD_CHOICE,
     .offset = offsetof(ImageMap, nearest),
     .choices = FILTERS,
     .help = "nearest shows square texels"},
    {AT(ImageMap, coordinates, FIELD_INTEGER), RANGE(0, 1), .help = "Which of a model's sets of u and v"},
    {AT(ImageMap, cutoff, FIELD_NUMBER), RANGE(0, 2), ONLY(MAP_OPACITY),
     .help = "Below this is a hole, and the rest is whole; 0 blends"},
    {AT(ImageMap, strength, FIELD_NUMBER), RANGE(-1e3, 1e3), .kinds = NORMAL_MAPS,
     .help = "Multiplies the tilt"},
    {AT(ImageMap, strength, FIELD_NUMBER), RANGE(0, 1), ONLY(MAP_OCCLUSION), .help = "0 has no effect"},
};

static const Field ENVIRONMENT_FIELDS[] = {
    {.key = "image",
     .type = FIELD_PANORAMA,
     .offset = offsetof(Environment, panorama),
     .help = "A latitude-longitude panorama"},
    {.key = "preset",
     .type = FIELD_PRESET,
     .offset = offsetof(Environment, panorama),
     .choices = PANORAMA_PRESETS,
     .help = "A generated one"},
    {AT(Environment, intensity, FIELD_NUMBER), A_BRIGHTNESS, .help = "Multiplies it"},
    {AT(Environment, rotation, FIELD_NUMBER), ANYWHERE,
     .help = "Degrees about Y, counter-clockwise from above"},
    {AT(Environment, backdrop, FIELD_COLOR), A_BRIGHTNESS, .given = offsetof(Environment, has_backdrop),
     .help = "What the eye sees in its place"},
};

static const Field LIGHT_FIELDS[] = {
    {AT(Light, name, FIELD_NAME), .help = "Shown in the editor"},
    {AT(Light, color, FIELD_COLOR), A_BRIGHTNESS, .help = "The light's colour"},
    {AT(Light, intensity, FIELD_NUMBER), A_BRIGHTNESS, .help = "Multiplies the colour"},
    {AT(Light, direction, FIELD_DIRECTION), ANYWHERE, ONLY(LIGHT_DIRECTIONAL), .required = true,
     .help = "The way the light travels"},
    {AT(Light, direction, FIELD_DIRECTION), ANYWHERE, ONLY(LIGHT_SPOT), .help = "The cone's axis"},
    {AT(Light, position, FIELD_VECTOR), ANYWHERE, LAMPS, .help = "Where the light is"},
    {AT(Light, falloff, FIELD_CHOICE), .choices = FALLOFFS, LAMPS,
     .help = "linear is 1 / (d + k); square is 1 / d^2"},
    {AT(Light, k, FIELD_NUMBER), RANGE(0, LIMIT_COORDINATE), LAMPS,
     .help = "Added to the distance in linear falloff"},
    {AT(Light, range, FIELD_NUMBER), RANGE(0, LIMIT_COORDINATE), LAMPS,
     .help = "The light fades to nothing at this distance; 0 for never"},
    {AT(Light, inner, FIELD_NUMBER), RANGE(0, 180), ONLY(LIGHT_SPOT),
     .help = "Degrees from the axis at which it starts to fade"},
    {AT(Light, outer, FIELD_NUMBER), RANGE(0, 180), ONLY(LIGHT_SPOT),
     .help = "Degrees from the axis at which it ends"},
    {AT(Light, radius, FIELD_NUMBER), RANGE(0, LIMIT_COORDINATE), ONLY(LIGHT_DISK),
     .help = "A larger disk casts softer shadows"},
    {AT(Light, normal, FIELD_DIRECTION), ANYWHERE, ONLY(LIGHT_DISK), .help = "Square to the disk"},
    {AT(Light, samples, FIELD_INTEGER), RANGE(1, 4096), ONLY(LIGHT_DISK), .help = "Shadow rays at each hit"},
};

static const Field OBJECT_FIELDS[] = {
    {AT(Object, name, FIELD_NAME), .help = "Shown in the editor"},
    {.key = "file",
     .type = FIELD_MESH,
     .offset = offsetof(Object, mesh),
     ONLY(OBJECT_MESH),
     .required = true,
     .help = "A model, relative to the scene file"},
    {AT(Object, up, FIELD_CHOICE), .choices = UP_AXES, ONLY(OBJECT_MESH),
     .help = "The file's axis that points up"},
    {AT(Object, position, FIELD_VECTOR), ANYWHERE, .help = "Applied last"},
    {AT(Object, rotation, FIELD_VECTOR), ANYWHERE, .help = "Degrees about X, then Y, then Z"},
    {AT(Object, scale, FIELD_SCALE), ANYWHERE, .help = "Applied first"},
    {AT(Object, radius, FIELD_NUMBER), A_LENGTH, ONLY(OBJECT_SPHERE), .help = "Before scaling"},
    {AT(Object, size, FIELD_SCALE), A_LENGTH, ONLY(OBJECT_BOX), .help = "Side lengths"},
    {AT(Object, normal, FIELD_DIRECTION), ANYWHERE, ONLY(OBJECT_PLANE),
     .help = "Points to the plane's outer side"},
    {AT(Object, base, FIELD_VECTOR), ANYWHERE, ONLY(OBJECT_CONE), .help = "Centre of one end"},
    {AT(Object, apex, FIELD_VECTOR), ANYWHERE, ONLY(OBJECT_CONE), .help = "Centre of the other end"},
    {AT(Object, base_radius, FIELD_NUMBER), RANGE(0, LIMIT_COORDINATE), ONLY(OBJECT_CONE),
     .help = "Radius at the base"},
    {AT(Object, apex_radius, FIELD_NUMBER), RANGE(0, LIMIT_COORDINATE), ONLY(OBJECT_CONE),
     .help = "Equal radii make a cylinder"},
    {AT(Object, capped, FIELD_BOOLEAN), ONLY(OBJECT_CONE), .help = "Whether the ends are closed"},
    {AT(Object, vertices, FIELD_CORNERS), ANYWHERE, ONLY(OBJECT_TRIANGLE), .required = true,
     .help = "Counter-clockwise from outside"},
    {AT(Object, normals, FIELD_CORNERS), ANYWHERE, ONLY(OBJECT_TRIANGLE),
     .given = offsetof(Object, has_normals), .help = "One for each vertex"},
    {AT(Object, uvs, FIELD_UVS), ANYWHERE, ONLY(OBJECT_TRIANGLE), .given = offsetof(Object, has_uvs),
     .help = "Texture coordinates of each vertex"},
    {AT(Object, shading, FIELD_CHOICE), .choices = SHADINGS, .help = "Overrides the scene's shading"},
    {AT(Object, material, FIELD_MATERIAL), .help = "A material, or the name of one"},
    {.key = "materials",
     .type = FIELD_REPLACEMENTS,
     .offset = offsetof(Object, replacements),
     ONLY(OBJECT_MESH),
     .help = "Replaces the file's materials, by name"},
};

const Record SETTINGS_RECORD = {SETTINGS_FIELDS, COUNT_OF(SETTINGS_FIELDS), NULL};
const Record CAMERA_RECORD = {CAMERA_FIELDS, COUNT_OF(CAMERA_FIELDS), NULL};
const Record MATERIAL_RECORD = {MATERIAL_FIELDS, COUNT_OF(MATERIAL_FIELDS), NULL, true};
const Record MAP_RECORD = {MAP_FIELDS, COUNT_OF(MAP_FIELDS), NULL, true};
const Record ABSORPTION_RECORD = {ABSORPTION_FIELDS, COUNT_OF(ABSORPTION_FIELDS), NULL};
const Record ENVIRONMENT_RECORD = {ENVIRONMENT_FIELDS, COUNT_OF(ENVIRONMENT_FIELDS), NULL};
const Record LIGHT_RECORD = {LIGHT_FIELDS, COUNT_OF(LIGHT_FIELDS), LIGHT_TYPES};
const Record OBJECT_RECORD = {OBJECT_FIELDS, COUNT_OF(OBJECT_FIELDS), OBJECT_TYPES};

const Field BACKGROUND_FIELD = {
    .key = "background", .type = FIELD_COLOR, A_BRIGHTNESS, .help = "What a ray that hits nothing sees"};
const Field CHECKER_SIZE_FIELD = {
    .key = "size", .type = FIELD_NUMBER, A_LENGTH, .help = "The side of a cell"};
const Field IOR_NUMBER_FIELD = {
    .key = "ior", .type = FIELD_NUMBER, RANGE(0.01, 100), .help = "1 bends nothing; glass is about 1.5"};
const Field SELLMEIER_FIELD = {
    .key = "sellmeier", .type = FIELD_VECTOR, RANGE(-1e9, 1e9), .help = "C is in square micrometres"};

const Field *record_field(const Record *record, int kind, const char *key) {
    for (size_t i = 0; i < record->count; i++)
        if (field_applies(&record->fields[i], kind) && strcmp(record->fields[i].key, key) == 0)
            return &record->fields[i];
    return NULL;
}

int field_width(const Field *field) {
    static const int WIDTHS[FIELD_MESH + 1] = {
        [FIELD_NUMBER] = 1, [FIELD_WHOLE] = 1,   [FIELD_VECTOR] = 3, [FIELD_DIRECTION] = 3, [FIELD_SCALE] = 3,
        [FIELD_COLOR] = 3,  [FIELD_CORNERS] = 9, [FIELD_UVS] = 6,    [FIELD_PAIR] = 2};
    return WIDTHS[field->type];
}

bool field_check(const Field *field, const double *numbers, int count, Error *error) {
    double largest = 0;
    for (int i = 0; i < count; i++) {
        const double x = numbers[i];
        if (!number_is_finite(x))
            return FAIL(error, "the number is too large: it must be finite");
        if (x < field->low || x > field->high)
            return FAIL(error, "%s is out of range: it must be from %s to %s", number_exact(x).text,
                        number_exact(field->low).text, number_exact(field->high).text);
        if ((field->type == FIELD_INTEGER || field->type == FIELD_WHOLE) && x != floor(x))
            return FAIL(error, "%s is not a whole number", number_exact(x).text);
        if (field->type == FIELD_SCALE && fabs(x) < LIMIT_SMALLEST)
            return FAIL(error, "it must not be zero");
        largest = fmax(largest, fabs(x));
    }
    return field->type != FIELD_DIRECTION || largest >= LIMIT_SMALLEST ||
           FAIL(error, "a direction must not be zero");
}

bool color_parse(const char *text, Vec3 *color) {
    if (text[0] != '#' || strlen(text) != 7 || strspn(text + 1, "0123456789abcdefABCDEF") != 6)
        return false;
    const unsigned long rgb = strtoul(text + 1, NULL, 16);
    *color = color_from_srgb(
        vec3((double)(rgb >> 16) / 255, (double)(rgb >> 8 & 255) / 255, (double)(rgb & 255) / 255));
    return true;
}

bool field_choose(const char *const *choices, const char *word, int *index, Error *error) {
    const int found = text_find(choices, word);
    if (found >= 0) {
        *index = found;
        return true;
    }
    Text list = {0};
    text_add_choices(&list, choices);
    error_describe(error, "\"%.80s\" is not one of %s; did you mean \"%s\"?", word, text_string(&list),
                   text_nearest(choices, word));
    text_free(&list);
    return false;
}

bool record_check(const Record *record, const void *item, Error *error) {
    for (const Field *field = record->fields; field < record->fields + record->count; field++) {
        double numbers[9];
        const int count = field_applies(field, record_kind(record, item)) ? field_width(field) : 0;
        memcpy(numbers, field_of(field, item), (size_t)count * sizeof *numbers);
        const bool is_default_focus =
            record == &CAMERA_RECORD && field->offset == offsetof(Camera, focus_distance) && numbers[0] == 0;
        if (count > 0 && !is_default_focus && !field_check(field, numbers, count, error))
            return FAIL_AT(error, "%s: ", field->key);
    }
    return true;
}

void field_reset_factor(const Field *field, Material *material) {
    memcpy(field_in(field, material), (const double[]){1, 1, 1},
           (size_t)(field->type == FIELD_PAINT ? 3 : field_width(field)) * sizeof(double));
    material->paint.kind = field->type == FIELD_PAINT ? COLOR_PLAIN : material->paint.kind;
}
