/* Tables of the scene's fields. They drive reading, writing, range checks, the JSON Schema and the editor. */
#ifndef SCENE_FIELDS_H
#define SCENE_FIELDS_H

#include "scene/scene.h"

typedef enum {
    FIELD_NUMBER,
    FIELD_WHOLE,   /* a whole number, kept in a double */
    FIELD_INTEGER, /* kept in an int */
    FIELD_BOOLEAN,
    FIELD_NAME,
    FIELD_CHOICE, /* an int that indexes `choices` */
    FIELD_VECTOR,
    FIELD_DIRECTION, /* a vector other than zero */
    FIELD_SCALE,     /* a vector without a zero in it, or one number for all three */
    FIELD_COLOR,
    FIELD_CORNERS, /* three vectors */
    FIELD_UVS,     /* three pairs */
    FIELD_PAIR,    /* two numbers, or one for both */
    FIELD_PAINT,
    FIELD_IOR,
    FIELD_MAP, /* an image that multiplies no value */
    FIELD_IMAGE,
    FIELD_PANORAMA,
    FIELD_PRESET,
    FIELD_ABSORPTION,
    FIELD_REPLACEMENTS,
    FIELD_MATERIAL,
    FIELD_MESH
} FieldType;

typedef struct {
    const char *key;
    FieldType type;
    size_t offset;
    double low, high; /* of each number in it */
    const char *help;
    unsigned kinds; /* a bit for each kind of object or light that has it; zero for all */
    bool required;
    size_t given; /* if not zero, the offset of a bool that says the field is present */
    const char *const *choices;
    int map;     /* if not zero, a material's term that may be an image: its MapKind, plus one */
    bool always; /* it is written even at its default */
} Field;

typedef struct {
    const Field *fields;
    size_t count;
    const char *const *kinds; /* the values of "type", kept in the record's first int; null if it has none */
    bool has_kind;            /* its first int is a kind, though no key names that */
} Record;

extern const Record SETTINGS_RECORD, CAMERA_RECORD, MATERIAL_RECORD, LIGHT_RECORD, OBJECT_RECORD, MAP_RECORD,
    ENVIRONMENT_RECORD, ABSORPTION_RECORD;

/* Fields that stand alone or inside another; their offset is zero. */
extern const Field BACKGROUND_FIELD, CHECKER_SIZE_FIELD, IOR_NUMBER_FIELD, SELLMEIER_FIELD;

static inline void *field_in(const Field *field, void *record) { return (char *)record + field->offset; }
static inline const void *field_of(const Field *field, const void *record) {
    return (const char *)record + field->offset;
}
static inline int record_kind(const Record *record, const void *item) {
    return record->kinds || record->has_kind ? *(const int *)item : 0;
}
static inline bool field_applies(const Field *field, int kind) {
    return field->kinds == 0 || (field->kinds >> kind & 1) != 0;
}

const Field *record_field(const Record *record, int kind, const char *key);

/* How many doubles the field holds; zero if it is of another sort. */
int field_width(const Field *field);

/* Checks `count` numbers meant for the field. The message does not name it. */
bool field_check(const Field *field, const double *numbers, int count, Error *error);

/* Finds `word` among `choices`, or says what they are. */
bool field_choose(const char *const *choices, const char *word, int *index, Error *error);

/* Reads "#rrggbb". */
bool color_parse(const char *text, Vec3 *color);

/* Checks every number in an item, as the reader would. */
bool record_check(const Record *record, const void *item, Error *error);

/* Sets a term that is to multiply an image to 1, or white. */
void field_reset_factor(const Field *field, Material *material);

#endif
