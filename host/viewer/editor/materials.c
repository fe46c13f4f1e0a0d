/* The edits of edits.h that change materials. */
#include "scene/fields.h"
#include "scene/pieces.h"
#include "viewer/editor/edits.h"

const Material *edit_selected_material(const Document *document, int *index) {
    const Object *object = document_object(document);
    const char *part = document->now.selection.part;
    const Piece whole = {object, object->kind == OBJECT_MESH ? object->mesh : NULL};
    for (size_t i = 0; part && whole.mesh && i < whole.mesh->materials.count; i++) {
        if (whole.mesh->materials.items[i].name && strcmp(whole.mesh->materials.items[i].name, part) == 0) {
            *index = piece_replacement(&whole, i);
            return piece_material(&document->now.scene, &whole, i);
        }
    }
    *index = object->material;
    return *index < 0 && whole.mesh && whole.mesh->materials.count == 1
               ? whole.mesh->materials.items
               : scene_material(&document->now.scene, object);
}

/* Sets `*list` to the same with `name` standing for `material`, or left out if that is -1. */
static bool replace_in(Assets *assets, const Replacement **list, const char *name, int material) {
    ARRAY(Replacement) changed = {0};
    bool ok = true;
    for (const Replacement *r = *list; ok && r && r->name; r++)
        ok = strcmp(r->name, name) == 0 || ARRAY_PUSH(&changed, *r);
    ok = ok && (material < 0 || ARRAY_PUSH(&changed, ((Replacement){name, material})));
    *list = NULL;
    ok = ok && (changed.count == 0 ||
                (ARRAY_PUSH(&changed, (Replacement){0}) &&
                 (*list = assets_add_copy(assets, changed.items, changed.count * sizeof *changed.items))));
    free(changed.items);
    return ok;
}

bool edit_use_material(Document *document, int index, Error *error) {
    Object object = *document_object(document);
    const char *part = document->now.selection.part;
    if (part && !replace_in(document->now.scene.assets, &object.replacements, part, index))
        return FAIL_MEMORY(error);
    object.material = part ? object.material : index;
    if (!part && object.kind == OBJECT_MESH)
        object.replacements = NULL;
    return edit_object(document, &object, error);
}

bool edit_material(Document *document, const Material *material, bool own, Error *error) {
    if (material->ior.kind == IOR_SELLMEIER && !sellmeier_is_usable(&material->ior.terms))
        return FAIL(error,
                    "these Sellmeier terms do not give an index from 0.1 to 10 throughout 400 to 700 nm");
    Material changed = *material;
    int index;
    const char *name = edit_selected_material(document, &index)->name;
    Scene *scene = &document->now.scene;
    if (!record_check(&MATERIAL_RECORD, &changed, error) ||
        !(ARRAY_RESERVE(&scene->materials, scene->materials.count + 1) || FAIL_MEMORY(error)))
        return false;
    const bool adds = index < 0 || (own && name) ||
                      (document->now.selection.part && index == document_object(document)->material);
    changed.name = adds ? NULL : name;
    if (adds ? !edit_use_material(document, (int)scene->materials.count, error)
             : !document_edit(document, error))
        return false;
    scene->materials.items[adds ? scene->materials.count++ : (size_t)index] = changed;
    return true;
}

bool edit_preset(Document *document, Preset preset, Error *error) {
    if (!document_object(document))
        return true;
    int index;
    const Material *old = edit_selected_material(document, &index);
    const bool physical = preset == PRESET_METAL || preset == PRESET_PLASTIC;
    Material m = material_default(physical ? MODEL_PHYSICAL : MODEL_PHONG);
    m.paint = old->paint;
    m.maps[MAP_COLOR] = old->maps[MAP_COLOR];
    m.maps[MAP_NORMAL] = old->maps[MAP_NORMAL];
    if (physical) {
        m.metallic = preset == PRESET_METAL;
        m.roughness = preset == PRESET_METAL ? 0.1 : 0.35;
    } else if (preset == PRESET_GLASS) {
        m.specular = 0.8;
        m.shininess = 300;
        m.transparency = 1;
        m.ior.number = 1.5;
    } else if (preset == PRESET_GLOWING) {
        m.emission = vec_largest(m.paint.color) > 0 ? vec_scale(m.paint.color, 3 / vec_largest(m.paint.color))
                                                    : vec_all(3);
    }
    return edit_material(document, &m, true, error);
}
