#include "pack/slices.h"

#include "base/system.h"
#include "base/thread.h"
#include "pack/bins.h"

enum {
    SHARE = 1 << 11,  /* items in one thread's task */
    SHARES_LEAST = 8, /* that are worth starting a thread for */
    SAMPLED = 64,     /* items that tell how full all the boxes are */
    CORNERS_MOST = 9  /* of a triangle that is cut down to a box */
};

/* A mesh is left whole unless slicing saves this share of its boxes' area. */
#define SAVING_LEAST 0.15

/* Well-shaped triangles fill more than this share of their boxes' width. */
#define USUAL_FULLNESS 0.5
#define WIDTH_LEAST 0.1 /* of a slice, in mean items */

/* What a slice holds of one triangle. Rounding could bend it, so there is room for every side to be cut. */
typedef struct {
    double corners[2 * CORNERS_MOST][3];
    int count;
} Outline;

/* An item's one or two triangles, or a part of them. */
typedef struct {
    Outline outlines[2];
    Bounds bounds;
} Slice;

typedef struct {
    size_t item, slices;
} Choice;

typedef struct {
    double areas, widths; /* the sums of its items'; a width is the root of an area */
    double saved;         /* of the areas, by its choices */
    float largest;
    ARRAY(Choice) choices;
    ARRAY(BvhItem) slices; /* but for each item's last, which takes its place */
    size_t repeats;
    bool failed;
} Share;

typedef struct {
    const SlicePlan *plan;
    BvhItem *items;
    size_t count;
    double width; /* of a slice */
    Share *shares;
} Slicing;

/* False if it holds nothing. */
static bool slice_bound(Slice *slice) {
    slice->bounds = bounds_empty();
    for (const Outline *o = slice->outlines; o < slice->outlines + 2; o++) {
        for (int i = 0; i < o->count; i++) {
            const Quad at = {(float)o->corners[i][0], (float)o->corners[i][1], (float)o->corners[i][2]};
            slice->bounds = bounds_join(slice->bounds, (Bounds){at, at});
        }
    }
    return slice->outlines[0].count + slice->outlines[1].count > 0;
}

static void outline_cut(const Outline *whole, int axis, double plane, Outline *low, Outline *high) {
    low->count = high->count = 0;
    for (int i = 0, before = whole->count - 1; i < whole->count; before = i++) {
        const double *from = whole->corners[before], *to = whole->corners[i];
        if ((from[axis] < plane) != (to[axis] < plane)) {
            const double share = (plane - from[axis]) / (to[axis] - from[axis]);
            for (int k = 0; k < 3; k++)
                low->corners[low->count][k] = high->corners[high->count][k] =
                    from[k] + (to[k] - from[k]) * share;
            low->count++;
            high->count++;
        }
        Outline *side = to[axis] < plane ? low : high;
        memcpy(side->corners[side->count++], to, sizeof *side->corners);
    }
}

static bool add_slice(Share *share, const Slice *slice, uint32_t id, Quad padding) {
    const uint32_t first = slice->outlines[0].count > 0, size = first + (slice->outlines[1].count > 0);
    BvhItem item;
    bounds_store(&item, (Bounds){slice->bounds.low - padding, slice->bounds.high + padding});
    item.id = (id + !first) | BVH_MARK;
    item.size = size | BVH_MARK;
    share->repeats += size;
    return ARRAY_PUSH(&share->slices, item);
}

/* Makes up to `count` slices, by cuts across the longest side. */
static bool cut_up(Share *share, const Slice *whole, uint32_t id, Quad padding, size_t count) {
    if (count == 1 || MAX(whole->outlines[0].count, whole->outlines[1].count) > CORNERS_MOST)
        return add_slice(share, whole, id, padding);
    const Quad sides = whole->bounds.high - whole->bounds.low;
    const int axis = sides[0] >= sides[1] && sides[0] >= sides[2] ? 0 : sides[1] >= sides[2] ? 1 : 2;
    const size_t low_count = count / 2;
    const double plane = whole->bounds.low[axis] + sides[axis] * (double)low_count / (double)count;
    Slice halves[2];
    for (int i = 0; i < 2; i++)
        outline_cut(&whole->outlines[i], axis, plane, &halves[0].outlines[i], &halves[1].outlines[i]);
    if (!slice_bound(&halves[0]) || !slice_bound(&halves[1]))
        return add_slice(share, whole, id, padding);
    return cut_up(share, &halves[0], id, padding, low_count) &&
           cut_up(share, &halves[1], id, padding, count - low_count);
}

static void outline_set(Outline *outline, const SlicePlan *plan, size_t face) {
    for (int i = 0; i < 3; i++) {
        const Point at = plan->positions[plan->faces[face].corners[i].position];
        memcpy(outline->corners[i], (const double[]){at.x, at.y, at.z}, sizeof *outline->corners);
    }
    outline->count = 3;
}

static bool slice_item(const Slicing *s, Share *share, Choice choice) {
    BvhItem *item = &s->items[choice.item];
    Slice whole;
    whole.bounds = bounds_of(item);
    whole.outlines[1].count = 0;
    for (uint32_t i = 0; i < bvh_item_size(item); i++)
        outline_set(&whole.outlines[i], s->plan, bvh_item_id(item) + i);
    /* A triangle's test rounds as coarsely in a small slice as anywhere on it. */
    const Quad padding = vmax(-whole.bounds.low, whole.bounds.high) * BOX_PADDING;
    if (!cut_up(share, &whole, bvh_item_id(item), padding, choice.slices))
        return false;
    share->repeats -= bvh_item_size(item);
    *item = share->slices.items[--share->slices.count];
    return true;
}

/* The area that an item's box has beyond the least that boxes round its slices could have. */
static double waste_of(const SlicePlan *plan, const BvhItem *item) {
    double waste = bounds_area(bounds_of(item));
    for (uint32_t i = 0; i < bvh_item_size(item); i++) {
        const Face *face = &plan->faces[bvh_item_id(item) + i];
        if (plan->clear[face->material])
            return 0;
        const Vec3 a = vec_of(plan->positions[face->corners[0].position]),
                   across = vec_cross(vec_sub(vec_of(plan->positions[face->corners[1].position]), a),
                                      vec_sub(vec_of(plan->positions[face->corners[2].position]), a));
        waste -= vec_dot(vec_abs(across), vec_all(0.5));
    }
    return MAX(waste, 0);
}

static size_t share_end(const Slicing *s, size_t index) { return MIN((index + 1) * SHARE, s->count); }

static void measure_share(void *context, size_t index) {
    const Slicing *s = context;
    Share share = {0};
    for (size_t i = index * SHARE; i < share_end(s, index); i++) {
        const float area = bounds_area(bounds_of(&s->items[i]));
        share.areas += area;
        share.widths += sqrtf(area);
        share.largest = MAX(area, share.largest);
    }
    s->shares[index] = share;
}

static void choose_in_share(void *context, size_t index) {
    const Slicing *s = context;
    Share share = s->shares[index];
    const double least = s->width * s->width;
    for (size_t i = index * SHARE; share.largest > least && i < share_end(s, index); i++) {
        const double waste =
            bounds_area(bounds_of(&s->items[i])) > least ? waste_of(s->plan, &s->items[i]) : 0;
        if (waste <= least)
            continue;
        const Choice choice = {i, 1 + (size_t)(sqrt(waste) / s->width)};
        share.saved += waste - waste / (double)choice.slices;
        share.failed |= !ARRAY_PUSH(&share.choices, choice);
    }
    s->shares[index] = share;
}

static void slice_share(void *context, size_t index) {
    const Slicing *s = context;
    Share share = s->shares[index];
    for (size_t i = 0; i < share.choices.count; i++)
        share.failed |= !slice_item(s, &share, share.choices.items[i]);
    s->shares[index] = share;
}

/* A slice's width, in mean items. */
static double choose_width(const Slicing *s) {
    double filled = 0, widths = 0;
    for (size_t i = 0; i < s->count; i += s->count / SAMPLED | 1) {
        const double area = bounds_area(bounds_of(&s->items[i]));
        filled += sqrt(area - waste_of(s->plan, &s->items[i]));
        widths += sqrt(area);
    }
    const double share = filled < USUAL_FULLNESS * widths ? filled / (USUAL_FULLNESS * widths) : 1,
                 affordable = 1 / (1.0 / SLICE_WIDTH + (double)s->plan->spare / (double)s->count);
    return fmax(SLICE_WIDTH * share * share, fmax(affordable, WIDTH_LEAST));
}

static void slice_if_worthwhile(Slicing *s, size_t shares) {
    const int threads = (int)MIN((size_t)s->plan->threads, shares / SHARES_LEAST);
    double widths = 0, areas = 0, saved = 0;
    thread_share(threads, shares, measure_share, s);
    for (size_t i = 0; i < shares; i++) {
        widths += s->shares[i].widths;
        areas += s->shares[i].areas;
    }
    s->width = choose_width(s) * widths / (double)s->count;
    thread_share(threads, shares, choose_in_share, s);
    for (size_t i = 0; i < shares; i++)
        saved += s->shares[i].saved;
    if (saved > SAVING_LEAST * areas)
        thread_share(threads, shares, slice_share, s);
}

static bool make_room(BvhItem **items, size_t count, size_t added) {
    if (count + added <= slices_room(count))
        return true;
    BvhItem *roomier = system_alloc_aligned((count + added) * sizeof *roomier);
    if (!roomier)
        return false;
    memcpy(roomier, *items, count * sizeof *roomier);
    system_free_aligned(*items);
    *items = roomier;
    return true;
}

bool slices_make(BvhItem **items, size_t *count, size_t *triangles, const SlicePlan *plan) {
    const size_t shares = (*count + SHARE - 1) / SHARE;
    Slicing s = {plan, *items, *count, 0, calloc(shares, sizeof(Share))};
    if (!s.shares)
        return false;
    slice_if_worthwhile(&s, shares);
    size_t added = 0;
    for (size_t i = 0; i < shares; i++)
        added += s.shares[i].slices.count;
    bool ok = make_room(items, *count, added);
    for (Share *share = s.shares; share < s.shares + shares; share++) {
        ok = ok && !share->failed;
        for (size_t i = 0; ok && i < share->slices.count; i++)
            (*items)[(*count)++] = share->slices.items[i];
        *triangles += share->repeats;
        free(share->choices.items);
        free(share->slices.items);
    }
    free(s.shares);
    return ok;
}
