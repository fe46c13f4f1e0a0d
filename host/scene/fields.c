#include "scene/fields.h"

#include "base/number.h"
#include "base/text.h"
#include "scene/limits.h"

static const char *const INTEGRATORS[] = {"whitted", "path", NULL};
static const char *const SHADINGS[] = {"flat", "gouraud", "phong", NULL};
static const char *const TONEMAPS[] = {"clamp", "filmic", NULL};
static const char *const FALLOFFS[] = {"none", "linear", "square", NULL};
static const char *const OBJECT_TYPES[] = {"sphere", "box", "plane", "cone", "triangle", "mesh", NULL};
static const char *const LIGHT_TYPES[] = {"ambient", "directional", "point", "disk", NULL};

#define AT(record, member, field_type)                                                                       \
    .key = #member, .type = (field_type), .offset = offsetof(record, member)
#define RANGE(from, to) .low = (from), .high = (to)
#define ANYWHERE RANGE(-LIMIT_COORDINATE, LIMIT_COORDINATE)
#define A_LENGTH RANGE(LIMIT_SMALLEST, LIMIT_COORDINATE)
#define A_BRIGHTNESS RANGE(0, LIMIT_BRIGHTNESS)
#define ONLY(kind) .kinds = 1U << (kind)
#define LAMPS .kinds = (1U << LIGHT_POINT | 1U << LIGHT_DISK)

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
     .help = "filmic rolls highlights off gently, in 8-bit output"},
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
    {AT(Camera, aperture, FIELD_NUMBER), RANGE(0, LIMIT_COORDINATE),
     .help = "Lens radius; 0 keeps everything sharp"},
    {AT(Camera, focus_distance, FIELD_NUMBER), A_LENGTH, .help = "To the plane in focus"},
};

static const Field MATERIAL_FIELDS[] = {
    {.key = "color",
     .type = FIELD_PAINT,
     .offset = offsetof(Material, paint),
     A_BRIGHTNESS,
     .help = "A colour, a checker or an image"},
    {AT(Material, ambient, FIELD_NUMBER), RANGE(0, 1e6), .help = "Response to ambient light"},
    {AT(Material, diffuse, FIELD_NUMBER), RANGE(0, 1e6), .help = "Matte response to other lights"},
    {AT(Material, specular, FIELD_NUMBER), RANGE(0, 1e6), .help = "Strength of the highlight"},
    {AT(Material, shininess, FIELD_NUMBER), RANGE(0, 1e7),
     .help = "Phong exponent; higher is a smaller highlight"},
    {AT(Material, reflectivity, FIELD_NUMBER), RANGE(0, 1), .help = "1 is a perfect mirror"},
    {AT(Material, transparency, FIELD_NUMBER), RANGE(0, 1), .help = "1 is clear"},
    {AT(Material, ior, FIELD_IOR), .help = "Refractive index: a number, a named glass or Sellmeier terms"},
    {AT(Material, tint, FIELD_COLOR), RANGE(0, 1e3), .help = "Colours mirrored and transmitted light"},
    {AT(Material, emission, FIELD_COLOR), A_BRIGHTNESS, .help = "Light that the surface gives off"},
};

static const Field LIGHT_FIELDS[] = {
    {AT(Light, name, FIELD_NAME), .help = "Shown in the editor"},
    {AT(Light, color, FIELD_COLOR), A_BRIGHTNESS, .help = "The light's colour"},
    {AT(Light, intensity, FIELD_NUMBER), A_BRIGHTNESS, .help = "Multiplies the colour"},
    {AT(Light, direction, FIELD_DIRECTION), ANYWHERE, ONLY(LIGHT_DIRECTIONAL), .required = true,
     .help = "The way the light travels"},
    {AT(Light, position, FIELD_VECTOR), ANYWHERE, LAMPS, .help = "Where the light is"},
    {AT(Light, falloff, FIELD_CHOICE), .choices = FALLOFFS, LAMPS,
     .help = "linear is 1 / (d + k); square is 1 / d^2"},
    {AT(Light, k, FIELD_NUMBER), RANGE(0, LIMIT_COORDINATE), LAMPS,
     .help = "Added to the distance in linear falloff"},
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
};

const Record SETTINGS_RECORD = {SETTINGS_FIELDS, COUNT_OF(SETTINGS_FIELDS), NULL};
const Record CAMERA_RECORD = {CAMERA_FIELDS, COUNT_OF(CAMERA_FIELDS), NULL};
const Record MATERIAL_RECORD = {MATERIAL_FIELDS, COUNT_OF(MATERIAL_FIELDS), NULL};
const Record LIGHT_RECORD = {LIGHT_FIELDS, COUNT_OF(LIGHT_FIELDS), LIGHT_TYPES};
const Record OBJECT_RECORD = {OBJECT_FIELDS, COUNT_OF(OBJECT_FIELDS), OBJECT_TYPES};

const Field BACKGROUND_FIELD = {
    .key = "background", .type = FIELD_COLOR, A_BRIGHTNESS, .help = "What a ray that hits nothing sees"};
const Field CHECKER_SIZE_FIELD = {
    .key = "size", .type = FIELD_NUMBER, A_LENGTH, .help = "The side of a cell"};
const Field IMAGE_SCALE_FIELD = {
    .key = "scale", .type = FIELD_NUMBER, ANYWHERE, .help = "Repeats along u and v"};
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
        [FIELD_NUMBER] = 1, [FIELD_WHOLE] = 1, [FIELD_VECTOR] = 3,  [FIELD_DIRECTION] = 3,
        [FIELD_SCALE] = 3,  [FIELD_COLOR] = 3, [FIELD_CORNERS] = 9, [FIELD_UVS] = 6};
    return WIDTHS[field->type];
}

bool field_check(const Field *field, const double *numbers, int count, Error *error) {
    double largest = 0;
    for (int i = 0; i < count; i++) {
        const double x = numbers[i];
        if (!isfinite(x))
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
