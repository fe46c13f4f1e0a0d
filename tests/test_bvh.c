/* The BVH builder. */
#include "pack/children.h"
#include "pack/pairing.h"
#include "support.h"

enum { ITEMS_MOST = 300007 };

static uint32_t order[ITEMS_MOST];

static int build(BvhItem *items, size_t count, int width, int threads, Buffer *nodes) {
    int root = 0;
    assert_true(bvh_build(items, count, &(BvhPlan){.width = width, .threads = threads, .order = order}, nodes,
                          &root));
    return root;
}

/* Returns the depth, and adds up the triangles. */
static int walk(const Buffer *nodes, int width, int link, int *triangles) {
    int deepest = 0, child_link;
    Box box;
    *triangles += link < 0 ? LEAF_TAG(link) + 1 : 0;
    for (int i = 0; link >= 0 && i < width && bvh_child(nodes, width, link, i, &box, &child_link); i++) {
        const int depth = 1 + walk(nodes, width, child_link, triangles);
        deepest = MAX(deepest, depth);
    }
    return deepest;
}

static void coincident_and_uneven_items_keep_within_the_stacks(void **state) {
    (void)state;
    static BvhItem items[20000];
    for (int width = 2; width <= 16; width *= 2) {
        for (size_t i = 0; i < COUNT_OF(items); i++) {
            const double size = i % 2 ? 1 : pow(1.5, (double)(i % 240) / 2 - 60);
            items[i] = bvh_item(
                box_around(vec_scale(vec_basis(i % 2 ? 0 : (int)(i / 240 % 3)), size), vec_all(size / 9)), i);
        }
        Buffer nodes = {0};
        int triangles = 0;
        const int root = build(items, COUNT_OF(items), width, 3, &nodes);
        assert_in_range(walk(&nodes, width, root, &triangles), 1, TREE_DEPTH_FOR(width));
        assert_int_equal(triangles, COUNT_OF(items));
        buffer_free(&nodes);
    }
}

/* The builder bins only a sample of a long run, which must not hide a floor from it. */
static void one_large_item_among_many_is_set_apart_at_the_root(void **state) {
    (void)state;
    static BvhItem items[30000];
    for (size_t floor = 0; floor < 3; floor++) {
        for (size_t i = 0; i < COUNT_OF(items); i++)
            items[i] = bvh_item(
                i == floor ? box_around(vec3(0, -2, 0), vec3(100, 0, 100))
                           : box_around(vec3(between(-1, 1), between(-1, 1), between(-1, 1)), vec_all(0.01)),
                i);
        Buffer nodes = {0};
        int link = 0;
        Box box;
        assert_true(bvh_child(&nodes, 2, build(items, COUNT_OF(items), 2, 1, &nodes), 0, &box, &link));
        assert_true(link == LEAF(0, 0) && order[0] == floor);
        buffer_free(&nodes);
    }
}

/* Counts the boxes, among those that the tree was built from, that lie outside their leaf's. */
static int count_outside(const Buffer *nodes, int width, int link, Box around, const Box *boxes) {
    int outside = 0, child_link;
    Box box;
    for (int child = 0; link >= 0 && child < width && bvh_child(nodes, width, link, child, &box, &child_link);
         child++)
        outside += count_outside(nodes, width, child_link, box, boxes);
    for (int i = 0; link < 0 && i <= LEAF_TAG(link); i++)
        outside += !box_holds(around, boxes[order[LEAF_INDEX(link) + i]]);
    assert_true(link >= 0 || LEAF_TAG(link) < LEAF_TRIANGLES_MOST);
    return outside;
}

static void check_tree(const Buffer *nodes, int width, int root, const Box *boxes, size_t count) {
    static bool seen[ITEMS_MOST];
    int triangles = 0;
    assert_in_range(walk(nodes, width, root, &triangles), 1, TREE_DEPTH_FOR(width));
    assert_int_equal(triangles, count);
    assert_int_equal(count_outside(nodes, width, root, box_empty(), boxes), 0);
    memset(seen, false, count);
    for (size_t i = 0; i < count; i++)
        seen[order[i]] = true;
    assert_null(memchr(seen, false, count));
}

static size_t pair_up(const Box *boxes, size_t count, BvhItem *items) {
    Pairing pairing = {items};
    for (uint32_t i = 0; i < count; i++) {
        const BvhItem item = bvh_item(boxes[i], i);
        pairing_add(&pairing, bounds_of(&item), i);
    }
    return pairing.count;
}

/* Up to three boxes in a row are nearly the same, and the next is elsewhere. */
static void boxes_pair_only_with_their_like_and_each_keeps_a_place(void **state) {
    (void)state;
    enum { COUNT = 6000 };
    static Box boxes[COUNT];
    static BvhItem items[COUNT];
    test_seed = 9;
    size_t expected = 0;
    for (size_t i = 0, place = 0; i < COUNT; place++) {
        const size_t alike = (size_t)between(1, 4), end = MIN(i + alike, COUNT);
        const Vec3 centre = vec3((double)(place % 50), between(0, 20), between(0, 20));
        expected += (end - i + 1) / 2;
        for (; i < end; i++)
            boxes[i] = box_around(centre, vec3(between(0.18, 0.2), between(0.18, 0.2), between(0.18, 0.2)));
    }
    for (int width = 2; width <= 16; width *= 2) {
        Buffer nodes = {0};
        assert_int_equal(pair_up(boxes, COUNT, items), expected);
        check_tree(&nodes, width, build(items, expected, width, 2, &nodes), boxes, COUNT);
        buffer_free(&nodes);
    }
}

/* Half of the items come in order along x, so some pieces lie wholly on one side of a cut. */
static void a_very_long_run_gives_one_sound_tree_on_any_threads(void **state) {
    (void)state;
    static Box boxes[ITEMS_MOST];
    static BvhItem items[2][ITEMS_MOST];
    test_seed = 5;
    for (size_t i = 0; i < ITEMS_MOST; i++) {
        const double x = 2 * i < ITEMS_MOST ? 16.0 * (double)i / ITEMS_MOST : between(0, 8),
                     y = between(0, 1);
        boxes[i] = i % 5 == 1 ? boxes[i - 1] : box_around(vec3(x, y, between(0, 1)), vec_all(0.01));
    }
    Buffer nodes[2] = {{0}};
    for (int k = 0; k < 2; k++) {
        const size_t count = pair_up(boxes, ITEMS_MOST, items[k]);
        check_tree(&nodes[k], 2, build(items[k], count, 2, 1 + 6 * k, &nodes[k]), boxes, ITEMS_MOST);
    }
    assert_memory_equal(items[0], items[1], sizeof *items);
    assert_int_equal(nodes[0].size, nodes[1].size);
    assert_memory_equal(nodes[0].data, nodes[1].data, nodes[0].size);
    buffer_free(&nodes[0]);
    buffer_free(&nodes[1]);
}

/* By the surface area heuristic. Without a `cut`, each node splits its largest child until it is full. */
static double tree_cost(BvhItem *items, const BvhPlan *plan, const Run *run, const Cut *cut) {
    if (run_is_leaf(plan, run))
        return leaf_cost(run);
    Children c;
    children_make(items, plan, run, cut, 0, 1, &c);
    double cost = run_area(run);
    for (int i = 0; i < c.count; i++)
        cost += tree_cost(items, plan, &c.runs[i], c.cuts[i]);
    return cost;
}

static void cutting_a_run_up_first_makes_a_cheaper_tree(void **state) {
    (void)state;
    static BvhItem items[CUT_ITEMS_MOST];
    static Cut cuts[2 * CUT_ITEMS_MOST];
    test_seed = 3;
    for (int width = 8; width <= WIDTH_MOST; width *= 2) {
        const BvhPlan plan = {width, 1};
        double greedy = 0, chosen = 0;
        for (size_t count = 50; count <= CUT_ITEMS_MOST; count += 50) {
            for (size_t i = 0; i < count; i++)
                items[i] = bvh_item(
                    box_around(vec3(between(0, 1), between(0, 1), between(0, 1)), vec_all(between(0, 0.05))),
                    i);
            const Run run = run_measure(items, 0, count);
            greedy += tree_cost(items, &plan, &run, NULL);
            cuts_make(items, &plan, &run, cuts);
            assert_true(fabs(tree_cost(items, &plan, &run, cuts) / cut_costs(cuts)[1] - 1) < 1e-5);
            chosen += cut_costs(cuts)[1];
        }
        assert_true(chosen < 0.95 * greedy);
    }
}

/* Short, lopsided or flat runs, which are cut up whole before any node is made. */
static void every_short_run_gives_a_sound_tree(void **state) {
    (void)state;
    enum { MOST = 1500 };
    static Box boxes[MOST];
    static BvhItem items[MOST];
    test_seed = 11;
    for (int trial = 0; trial < 120; trial++) {
        const size_t count = 9 + (size_t)pow(MOST - 9, between(0, 1));
        const int width = 8 << trial % 2, shape = trial / 2 % 4;
        for (size_t i = 0; i < count; i++) {
            const double far = shape == 0 ? pow(1.7, (double)(i % 100) - 50) : shape == 1 ? 0 : between(0, 9);
            boxes[i] =
                box_around(vec3(far, shape == 3 ? between(0, 9) : 0, 0), vec_all(shape == 2 ? 0 : far / 9));
        }
        Buffer nodes = {0};
        for (size_t i = 0; i < count; i++)
            items[i] = bvh_item(boxes[i], i);
        check_tree(&nodes, width, build(items, count, width, 1, &nodes), boxes, count);
        buffer_free(&nodes);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(coincident_and_uneven_items_keep_within_the_stacks),
        cmocka_unit_test(one_large_item_among_many_is_set_apart_at_the_root),
        cmocka_unit_test(boxes_pair_only_with_their_like_and_each_keeps_a_place),
        cmocka_unit_test(cutting_a_run_up_first_makes_a_cheaper_tree),
        cmocka_unit_test(every_short_run_gives_a_sound_tree),
        cmocka_unit_test(a_very_long_run_gives_one_sound_tree_on_any_threads)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
