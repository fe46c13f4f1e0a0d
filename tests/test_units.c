/* Statistics, numbers, large files, the survey of solids and a scene's features. */
#include "base/crew.h"
#include "base/file.h"
#include "base/hash.h"
#include "base/isolate.h"
#include "base/number.h"
#include "base/statistics.h"
#include "base/system.h"
#include "base/thread.h"
#include "scene/solids.h"
#include "support.h"

static void the_medians_interval_matches_the_binomial_tables(void **state) {
    (void)state;
    double ranks[100];
    for (int i = 0; i < 100; i++)
        ranks[i] = i + 1;
    const double table[][3] = {{6, 1, 0.96875}, {10, 2, 0.97852}, {20, 6, 0.95861}, {100, 40, 0.96480}};
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        const Estimate e = statistics_estimate(ranks, (size_t)table[i][0]);
        ASSERT_NEAR(e.median, (table[i][0] + 1) / 2, 0);
        ASSERT_NEAR(e.low, table[i][1], 0);
        ASSERT_NEAR(e.high, table[i][0] + 1 - table[i][1], 0);
        ASSERT_NEAR(e.confidence, table[i][2], 1e-5);
    }
}

static void the_rank_test_counts_orderings(void **state) {
    (void)state;
    /* Of the 252 orderings of five and five, 1 + 1 + 2 have U of at most 2. */
    ASSERT_NEAR(statistics_rank_test((const double[]){1, 2, 3, 4, 7}, 5, (const double[]){5, 6, 8, 9, 10}, 5),
                8.0 / 252, 1e-12);
    ASSERT_NEAR(statistics_rank_test((const double[]){1, 4}, 2, (const double[]){2, 3}, 2), 1, 0);
}

static void fits_recover_their_laws(void **state) {
    (void)state;
    const double x[] = {1, 2, 4, 8};
    Amdahl fit = {0};
    double exponent = 0;
    assert_true(statistics_fit_amdahl(x, (const double[]){10, 6, 4, 3}, 4, &fit) &&
                statistics_fit_exponent(x, (const double[]){3, 12, 48, 192}, 4, &exponent));
    ASSERT_NEAR(fit.serial, 0.2, 1e-12);
    ASSERT_NEAR(exponent, 2, 1e-12);
}

static void numbers_read_back_exactly(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 5000; i++) {
        const double x = ldexp(hash_random(&seed) - 0.5, i % 200 - 100);
        double back;
        assert_true(number_parse(number_exact(x).text, &back) && back == x);
    }
}

static void solids_side_by_side_overlap_only_if_they_touch(void **state) {
    (void)state;
    static const char *const SHAPES[] = {"'type': 'box', 'size': [1, 9, 9]",
                                         "'type': 'sphere', 'radius': 1, 'scale': [0.5, 4, 4]",
                                         "'type': 'sphere', 'radius': 0.5"};
    for (int trial = 0; trial < 60; trial++) {
        const Vec3 turn = vec3(between(-180, 180), between(-180, 180), between(-180, 180));
        const Affine m = affine_placement(vec_all(1), turn, vec_all(0));
        const Vec3 at = affine_vector(&m, vec3(trial % 2 ? 1.01 : 1, 0, 0));
        Scene scene = scene_from("{'materials': {'glass': {'transparency': 1, 'ior': 1.5}}, 'objects': ["
                                 "{%s, 'material': 'glass', 'rotation': [%.12f, %.12f, %.12f]},"
                                 "{%s, 'material': 'glass', 'rotation': [%.12f, %.12f, %.12f], 'position': "
                                 "[%.12f, %.12f, %.12f]}]}",
                                 SHAPES[trial % 3], turn.x, turn.y, turn.z, SHAPES[trial / 6 % 3], turn.x,
                                 turn.y, turn.z, at.x, at.y, at.z);
        Solids solids = {0};
        assert_true(solids_list(&scene, &solids));
        assert_int_equal(solids_may_overlap(&solids), trial % 2 == 0);
        free(solids.items);
        scene_free(&scene);
    }
}

static void count_call(void *calls, size_t index) { atomic_fetch_add((atomic_int *)calls + index, 1); }

static void shared_work_is_done_once_by_any_number_of_threads(void **state) {
    (void)state;
    for (int threads = 0; threads < 300; threads += 1 + threads / 2) {
        for (size_t count = 0; count < 500; count += 1 + 3 * count) {
            atomic_int calls[500] = {0};
            thread_share(threads, count, count_call, calls);
            for (size_t i = 0; i < COUNT_OF(calls); i++)
                assert_int_equal(calls[i], i < count);
        }
    }
}

static void count_cores(void *counts, size_t index) {
    nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL); /* so that the caller does not do them all */
    ((int *)counts)[index] = system_threads();
}

static void a_shared_task_may_use_all_of_the_callers_cores(void **state) {
    (void)state;
    const int cores = system_threads();
    int counts[64];
    thread_share(8, COUNT_OF(counts), count_cores, counts);
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        assert_int_equal(counts[i], cores);
    assert_int_equal(system_threads(), cores);
}

/* Its size goes up and down, so that some jobs leave hands asleep. */
static void a_crew_wakes_each_hand_that_a_job_needs_once(void **state) {
    (void)state;
    Crew *crew = NULL;
    for (size_t job = 0; job < 71; job++) {
        atomic_int calls[71] = {0};
        const size_t count = job * 29 % COUNT_OF(calls);
        assert_int_equal(crew_begin(&crew, count, count_call, calls), count);
        for (int waits = 0; !crew_wait(crew, 1); waits++)
            assert_true(waits < 60);
        for (size_t i = 0; i < COUNT_OF(calls); i++)
            assert_int_equal(calls[i], i < count);
    }
    crew_free(crew);
}

typedef struct {
    atomic_int calls[8];
    int own_calls;
    pthread_t own_thread;
} Beside;

static void count_own_call(void *context) {
    Beside *b = context;
    b->own_calls++;
    b->own_thread = pthread_self();
}

/* Readers give their warnings there, and a program's handler expects them on its own thread. */
static void work_beside_shared_tasks_is_done_once_by_the_caller(void **state) {
    (void)state;
    for (int threads = 0; threads < 5; threads++) {
        for (size_t count = 0; count < 8; count++) {
            Beside b = {0};
            thread_share_beside(count_own_call, threads, count, count_call, &b);
            assert_true(b.own_calls == 1 && pthread_equal(b.own_thread, pthread_self()));
            for (size_t i = 0; i < COUNT_OF(b.calls); i++)
                assert_int_equal(b.calls[i], i < count);
        }
    }
}

/* Two flipped signs must not cancel, as they would in a sum. */
static void the_quick_hash_notices_any_two_changed_bits(void **state) {
    (void)state;
    unsigned char bytes[75] = {0};
    const uint64_t before = hash_much(0, bytes, sizeof bytes);
    for (size_t a = 0; a < 8 * sizeof bytes; a++) {
        for (size_t b = 0; b <= a; b++) {
            bytes[a / 8] |= (unsigned char)(1U << a % 8);
            bytes[b / 8] |= (unsigned char)(1U << b % 8);
            assert_true(hash_much(0, bytes, sizeof bytes) != before);
            bytes[a / 8] = bytes[b / 8] = 0;
        }
    }
}

static void a_file_that_is_read_in_pieces_comes_back_whole(void **state) {
    (void)state;
    enum { PIECE = 8 << 20 };
    static const size_t SIZES[] = {0, PIECE, PIECE + 1, 2 * (size_t)PIECE};
    static uint64_t words[2 * (size_t)PIECE / sizeof(uint64_t)];
    for (size_t i = 0; i < COUNT_OF(words); i++)
        words[i] = i * 0x9e3779b97f4a7c15U;
    for (size_t i = 0; i < COUNT_OF(SIZES); i++) {
        Bytes bytes = {0};
        REQUIRE(file_write("pieces.bin", words, SIZES[i], &test_error) &&
                file_read("pieces.bin", sizeof words, &bytes, &test_error));
        file_remove("pieces.bin");
        assert_int_equal(bytes.count, SIZES[i]);
        assert_true(bytes.items && memcmp(bytes.items, words, SIZES[i]) == 0 && bytes.items[SIZES[i]] == 0);
        free(bytes.items);
    }
}

static void only_scenes_that_choose_among_lights_compile_the_choosing(void **state) {
    (void)state;
    for (int kind = 0; kind < 8; kind++) {
        const bool path = kind & 1, glows = kind & 2, many = kind & 4;
        Text lamps = {0};
        for (int i = 0; i < LAMPS_UNCHOSEN + many; i++)
            text_printf(&lamps, "%s{'type': 'point', 'position': [%d, 5, 0]}", i > 0 ? ", " : "", i);
        Scene scene = scene_from("{'render': {'integrator': '%s'}, 'cameras': [{}], 'lights': [%s], "
                                 "'objects': [{'type': 'sphere', 'material': {'emission': [%d, 0, 0]}}]}",
                                 path ? "path" : "whitted", text_string(&lamps), glows);
        const View view = view_make(&scene, scene.cameras.items, &scene.settings);
        const int features = scene_features(&scene, &view, NODE_WIDTH_FOR(1));
        assert_int_equal((features & FEATURE_EMITTERS) != 0, path && glows);
        assert_int_equal((features & FEATURE_MANY_LAMPS) != 0, path && many);
        scene_free(&scene);
        text_free(&lamps);
    }
}

static atomic_bool half_loaded;

static void load_slowly(void *context) {
    (void)context;
    clock_sleep(0.05);
    half_loaded = false;
    isolate_release();
}

static bool finds_it_whole(const void *context, Bytes *output, Error *error) {
    (void)context, (void)output;
    return !half_loaded || FAIL(error, "the library is half loaded");
}

static void no_child_starts_while_a_library_loads(void **state) {
    (void)state;
    Thread loader;
    Bytes output = {0};
    isolate_hold();
    half_loaded = true;
    assert_true(thread_start(&loader, load_slowly, NULL));
    REQUIRE(isolate_run(finds_it_whole, NULL, (Allowance){1 << 30, 10}, &output, &test_error));
    thread_join(&loader);
    free(output.items);
}

static void a_size_is_rounded_to_a_huge_page_only_where_it_takes_much_of_it(void **state) {
    (void)state;
    const size_t mib = 1 << 20;
    assert_int_equal(system_in_huge_pages(mib - 1), mib - 1);
    assert_int_equal(system_in_huge_pages(mib), 2 * mib);
    assert_int_equal(system_in_huge_pages(4 * mib + 1), 4 * mib + 1);
    assert_int_equal(system_in_huge_pages(5 * mib), 6 * mib);
    assert_int_equal(system_in_huge_pages(SIZE_MAX), SIZE_MAX);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_medians_interval_matches_the_binomial_tables),
        cmocka_unit_test(the_rank_test_counts_orderings),
        cmocka_unit_test(fits_recover_their_laws),
        cmocka_unit_test(shared_work_is_done_once_by_any_number_of_threads),
        cmocka_unit_test(a_shared_task_may_use_all_of_the_callers_cores),
        cmocka_unit_test(a_crew_wakes_each_hand_that_a_job_needs_once),
        cmocka_unit_test(work_beside_shared_tasks_is_done_once_by_the_caller),
        cmocka_unit_test(no_child_starts_while_a_library_loads),
        cmocka_unit_test(the_quick_hash_notices_any_two_changed_bits),
        cmocka_unit_test(a_size_is_rounded_to_a_huge_page_only_where_it_takes_much_of_it),
        cmocka_unit_test(numbers_read_back_exactly),
        cmocka_unit_test(a_file_that_is_read_in_pieces_comes_back_whole),
        cmocka_unit_test(solids_side_by_side_overlap_only_if_they_touch),
        cmocka_unit_test(only_scenes_that_choose_among_lights_compile_the_choosing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
