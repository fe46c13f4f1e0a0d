/* The connected surfaces of a mesh's glass: which are closed, which are flat, and which face inwards. */
#include "base/hash.h"
#include "scene/solids.h"

enum { COMPARED_MOST = 256 }; /* shells that each one is held against */

typedef struct {
    Box bounds;
    Vec3 anchor, normal; /* of its first face with an area */
    double volume, bend;
    uint64_t edges; /* each edge adds a hash, and its reverse takes that away */
    int flags;
} Shell;

typedef struct {
    const Mesh *mesh;
    const bool *solid;
    uint32_t *welded;            /* for each position: the first with the same coordinates, plus one */
    uint32_t *parents, *numbers; /* by that number; the second is a shell's, plus one */
    ARRAY(Shell) shells;
} Survey;

static bool weld(const Survey *s) {
    const Mesh *mesh = s->mesh;
    size_t size = 16;
    while (size < 2 * mesh->positions.count)
        size *= 2;
    uint32_t *table = calloc(size, sizeof *table);
    for (uint32_t i = 0; table && i < mesh->positions.count; i++) {
        const Point p = mesh->positions.items[i],
                    key = {p.x + 0.0F, p.y + 0.0F, p.z + 0.0F}; /* -0 becomes 0 */
        size_t at = (size_t)hash_bytes(0, &key, sizeof key) & (size - 1);
        const bool is_number = vec_equal(vec_of(p), vec_of(key));
        while (is_number && table[at] != 0 &&
               !vec_equal(vec_of(mesh->positions.items[table[at] - 1]), vec_of(p)))
            at = (at + 1) & (size - 1);
        if (is_number && table[at] == 0)
            table[at] = i + 1;
        s->welded[i] = is_number ? table[at] : i + 1;
        s->parents[i + 1] = i + 1;
    }
    const bool ok = table != NULL;
    free(table);
    return ok;
}

static uint32_t root_of(const Survey *s, const Face *face, int corner) {
    uint32_t at = s->welded[face->corners[corner].position];
    while (s->parents[at] != at)
        at = s->parents[at] = s->parents[s->parents[at]];
    return at;
}

static void shell_add(const Survey *s, Shell *shell, const Face *face) {
    Vec3 at[3];
    for (int i = 0; i < 3; i++) {
        const uint32_t a = s->welded[face->corners[i].position],
                       b = s->welded[face->corners[(i + 1) % 3].position];
        shell->edges +=
            hash_bytes(0, (const uint32_t[]){a, b}, 8) - hash_bytes(0, (const uint32_t[]){b, a}, 8);
        at[i] = mesh_corner(s->mesh, face, i);
        shell->bounds = box_with(shell->bounds, at[i]);
    }
    if (vec_equal(shell->normal, vec_all(0))) {
        shell->anchor = at[0];
        shell->normal = vec_unit(vec_cross(vec_sub(at[1], at[0]), vec_sub(at[2], at[0])));
    }
    for (int i = 0; i < 3; i++) {
        at[i] = vec_sub(at[i], shell->anchor);
        shell->bend = fmax(shell->bend, fabs(vec_dot(at[i], shell->normal)));
    }
    shell->volume += vec_dot(at[0], vec_cross(at[1], at[2])) / 6;
}

static bool gather_shells(Survey *s) {
    const Face *first = s->mesh->faces.items, *end = first + s->mesh->faces.count;
    for (const Face *face = first; face < end; face++) {
        for (int i = 1; i < 3 && s->solid[face->material]; i++) {
            const uint32_t a = root_of(s, face, 0), b = root_of(s, face, i);
            s->parents[MAX(a, b)] = MIN(a, b);
        }
    }
    for (const Face *face = first; face < end; face++) {
        if (!s->solid[face->material])
            continue;
        uint32_t *number = &s->numbers[root_of(s, face, 0)];
        if (*number == 0 && !ARRAY_PUSH(&s->shells, (Shell){.bounds = box_empty()}))
            return false;
        *number = *number != 0 ? *number : (uint32_t)s->shells.count;
        shell_add(s, &s->shells.items[*number - 1], face);
    }
    return true;
}

/* A sheet with a face on each side has no loose edge, but no volume either. */
static bool is_closed(const Shell *shell) {
    return shell->edges == 0 && fabs(shell->volume) > 1e-9 * pow(box_radius(shell->bounds), 3);
}

/* A shell is the wrong way out if the outermost one around it is. */
static void classify(const Survey *s, Shell *shell, bool enclosed, Shells *found) {
    if (!is_closed(shell)) {
        shell->flags = s->mesh->has_panes && shell->bend <= 1e-3 * box_radius(shell->bounds) ? SHELL_PANE : 0;
        found->has_panes |= shell->flags != 0;
        return;
    }
    const Shell *outermost = shell;
    for (const Shell *other = s->shells.items; other < s->shells.items + MIN(s->shells.count, COMPARED_MOST);
         other++) {
        if (other == shell || !boxes_meet(other->bounds, shell->bounds) || !is_closed(other))
            continue;
        found->overlaps = true;
        outermost = box_holds(other->bounds, outermost->bounds) ? other : outermost;
    }
    found->overlaps |= s->shells.count > COMPARED_MOST;
    shell->flags = SHELL_CLOSED | (outermost->volume < 0 && !enclosed ? SHELL_INVERTED : 0);
}

bool shells_find(const Mesh *mesh, const bool *solid, bool enclosed, Shells *shells) {
    *shells = (Shells){0};
    if (!memchr(solid, true, mesh->materials.count))
        return true;
    const size_t size = mesh->positions.count + 1;
    uint32_t *room = calloc(3 * size, sizeof *room);
    Survey s = {mesh, solid, room, room ? room + size : NULL, room ? room + 2 * size : NULL};
    const bool ok = room && (shells->faces = calloc(mesh->faces.count, 1)) && weld(&s) && gather_shells(&s);
    for (size_t i = 0; ok && i < s.shells.count; i++)
        classify(&s, &s.shells.items[i], enclosed, shells);
    for (size_t i = 0; ok && s.shells.items && i < mesh->faces.count; i++)
        if (solid[mesh->faces.items[i].material])
            shells->faces[i] =
                (uint8_t)s.shells.items[s.numbers[root_of(&s, &mesh->faces.items[i], 0)] - 1].flags;
    free(room);
    free(s.shells.items);
    return ok;
}
