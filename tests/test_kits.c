/* A scene of many small models, which are read side by side. */
#include "base/file.h"
#include "support.h"

enum { MODELS = 24, ROUNDS = 8 };

#define TILES SOURCE_FOLDER "/scenes/textures/tiles.png"

static void save(const char *name, Text *text) {
    double_quotes(text->items);
    REQUIRE(file_write_text(path_join("kit", name).text, text, &test_error));
    text_free(text);
}

static Path model_file(int number) {
    Path name;
    text_format(name.text, PATH_SIZE, "part-%d.%s", number, number % 2 ? "gltf" : "obj");
    return name;
}

/* It has one triangle and the kit's image, and names a file that is missing. */
static void save_model(int number) {
    Text text = {0};
    if (number % 2 == 0)
        text_printf(&text,
                    "mtllib kit.mtl\nmtllib missing-%d.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n",
                    number);
    else
        text_printf(&text,
                    "{'asset': {'version': '2.0'}, 'scenes': [{'nodes': [0]}], 'nodes': [{'mesh': 0}], "
                    "'meshes': [{'primitives': [{'attributes': {'POSITION': 0}, 'material': 0}]}], "
                    "'accessors': [{'bufferView': 0, 'componentType': 5126, 'count': 3, 'type': 'VEC3'}], "
                    "'bufferViews': [{'buffer': 0, 'byteLength': 36}], "
                    "'buffers': [{'uri': 'corners.bin', 'byteLength': 36}], "
                    "'materials': [{'pbrMetallicRoughness': {'baseColorTexture': {'index': 0}}, "
                    "'normalTexture': {'index': 1}}], 'textures': [{'source': 0}, {'source': 1}], "
                    "'images': [{'uri': 'kit.png'}, {'uri': 'missing-%d.png'}]}",
                    number);
    save(model_file(number).text, &text);
}

/* The scene names each model twice, in two spellings. */
static void save_kit(void) {
    static const float CORNERS[] = {0, 0, 0, 1, 0, 0, 0, 1, 0};
    Bytes image = {0};
    REQUIRE(file_make_folders("kit", &test_error) && file_read(TILES, 1 << 24, &image, &test_error) &&
            file_write("kit/kit.png", image.items, image.count, &test_error) &&
            file_write("kit/corners.bin", CORNERS, sizeof CORNERS, &test_error));
    free(image.items);
    Text text = {0};
    text_add(&text, "newmtl m\nmap_Kd kit.png\n");
    save("kit.mtl", &text);
    text_add(&text, "{'objects': [");
    for (int i = 0; i < 2 * MODELS; i++)
        text_printf(&text, "%s{'type': 'mesh', 'file': '%s%s'}", i > 0 ? ",\n" : "", i % 2 ? "./" : "",
                    model_file(i / 2).text);
    text_add(&text, "]}");
    save("kit.json", &text);
    for (int i = 0; i < MODELS; i++)
        save_model(i);
}

/* Counts the warnings of missing files, which must come in the scene's order. */
static void expect_next(void *count, const char *message) {
    const char *missing = strstr(message, "missing-");
    if (missing)
        assert_int_equal(strtol(missing + strlen("missing-"), NULL, 10), (*(int *)count)++);
}

static void each_is_read_once_and_warns_in_turn_and_all_share_their_image(void **state) {
    (void)state;
    save_kit();
    for (int round = 0; round < ROUNDS; round++) {
        int warnings = 0;
        Scene scene;
        assert_true(scene_load("kit/kit.json", &scene, &(Error){.warn = expect_next, .user = &warnings}));
        assert_int_equal(warnings, MODELS);
        const Texture *image =
            assets_find_texture(scene.assets, file_resolve("kit/kit.png").text, TEXTURE_COLOR);
        for (const Object *o = scene.objects.items; o < scene.objects.items + scene.objects.count; o += 2) {
            assert_ptr_equal(o[0].mesh, o[1].mesh);
            const Piece piece = object_piece(o, 0);
            const ImageMap *map =
                piece_material(&scene, &piece, (size_t)piece.mesh->faces.items->material)->maps[MAP_COLOR];
            assert_true(map && map->image == image);
        }
        scene_free(&scene);
    }
}

static void the_first_damaged_one_is_named_with_its_place(void **state) {
    (void)state;
    save_kit();
    for (int number = 6; number <= 8; number += 2) {
        Text text = {0};
        text_add(&text, "v 0 0 0\nf 1 2 3\n");
        save(model_file(number).text, &text);
    }
    for (int round = 0; round < ROUNDS; round++) {
        Scene scene;
        assert_false(scene_load("kit/kit.json", &scene, &test_error));
        assert_non_null(strstr(test_error.message, "kit.json:13: objects[12].file"));
        assert_non_null(strstr(test_error.message, "part-6.obj:2:"));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_is_read_once_and_warns_in_turn_and_all_share_their_image),
        cmocka_unit_test(the_first_damaged_one_is_named_with_its_place)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
