"""Models and scenes as people really bring them."""

import io
import random
import struct
import unittest
import zipfile
import zlib

from harness import BUILD, Case

SQUARE = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\n"
MAPPED = SQUARE + "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n"
TGA = struct.pack("<3B9xHHBB", 0, 0, 2, 1, 8, 24, 0) + b"\0\0\x80" * 4 + b"\xff\0\0" * 4  # red below, blue above
RED, BLUE, GREY, BLACK = (0.2159, 0, 0), (0, 0, 1), (0.8, 0.8, 0.8), (0, 0, 0)
HEADLIGHT = {"type": "directional", "direction": [0, 0, -1]}
HAS_ASSIMP = "GLASSWING_ASSIMP:BOOL=ON" in (BUILD / "CMakeCache.txt").read_text()
SCENE = '{\n"objects": [\n{"type": "sphere", "name": "шар",\n"radius": 0.5}],\n"lights": [{"type": "ambient"}]\n}'


def plain_tga(color, width):
    return struct.pack("<3B9xHHBB", 0, 0, 2, width, 1, 24, 0) + bytes(255 * c for c in color[::-1]) * width


# The images of four upright stripes: small, damaged, large, and the first again.
STRIPES = {"a.tga": plain_tga((1, 0, 0), 2), "b.tga": plain_tga((0, 1, 0), 30)[:-9], "c.tga": plain_tga(BLUE, 90)}
STRIPE_NAMES = [*STRIPES, "a.tga"]


def stripe_corners(i):
    return [(i / 2 - 1, -1, 0), (i / 2 - 0.5, -1, 0), (i / 2 - 0.5, 1, 0), (i / 2 - 1, 1, 0)]


def collada_stripes():
    images = "".join(f'<image id="i{i}"><init_from>{name}</init_from></image>' for i, name in enumerate(STRIPE_NAMES))
    effects = "".join(f'<effect id="e{i}"><profile_COMMON><technique sid="t"><lambert><diffuse><texture texture="i{i}" '
                      'texcoord="uv"/></diffuse></lambert></technique></profile_COMMON></effect>' for i in range(4))
    materials = "".join(f'<material id="m{i}"><instance_effect url="#e{i}"/></material>' for i in range(4))
    numbers = " ".join(str(x) for i in range(4) for corner in stripe_corners(i) for x in corner)
    faces = "".join(f'<polygons count="1" material="m{i}"><input semantic="VERTEX" source="#v" offset="0"/><input '
                    f'semantic="TEXCOORD" source="#p" offset="0"/><p>{4 * i} {4 * i + 1} {4 * i + 2} {4 * i + 3}</p>'
                    '</polygons>' for i in range(4))
    bindings = "".join(f'<instance_material symbol="m{i}" target="#m{i}"/>' for i in range(4))
    return f"""<COLLADA version="1.4.1"><library_images>{images}</library_images>
        <library_effects>{effects}</library_effects><library_materials>{materials}</library_materials>
        <library_geometries><geometry id="g"><mesh><source id="p"><float_array id="a" count="48">{numbers}</float_array>
        <technique_common><accessor source="#a" count="16" stride="3"><param name="X"/><param name="Y"/>
        <param name="Z"/></accessor></technique_common></source><vertices id="v"><input semantic="POSITION"
        source="#p"/></vertices>{faces}</mesh></geometry></library_geometries><library_visual_scenes>
        <visual_scene id="s"><node><instance_geometry url="#g"><bind_material><technique_common>{bindings}
        </technique_common></bind_material></instance_geometry></node></visual_scene></library_visual_scenes>
        <scene><instance_visual_scene url="#s"/></scene></COLLADA>"""


class Inputs(Case):
    def model(self, content, name="m.obj", light=None):
        """9 x 9 pixels that just cover the square, in ambient light."""
        return self.pixels(self.write("s.json", {
            "render": {"width": 9, "height": 9}, "cameras": [{"position": [0, 0, 1], "fov": 90}],
            "lights": [light or {"type": "ambient"}],
            "objects": [{"type": "mesh", "file": self.write(name, content)}]}))

    def with_mtl(self, mtl):
        self.write("Tex Dir/my map.tga", TGA)
        self.write("my lib.mtl", "newmtl a b\n" + mtl)
        return self.model("mtllib my lib.mtl\nusemtl a b\n" + MAPPED)

    def refused(self, name, content, *words):
        said = self.glasswing("render", self.write(name, content), "--device", "cpu", status=1)
        for word in words:
            self.assertIn(word, said)

    def test_other_spellings_of_an_obj_read_as_the_clean_one(self):
        clean = SQUARE + "f 1 2 3\n"
        expected = self.model(clean)
        self.assertNotEqual(expected[7][7], expected[1][1])
        for variant in (clean.replace("\n", "\r\n"), clean.replace("\n", "\r"), clean.replace(" ", "\t").strip(),
                        clean.replace("f 1", "f \\\n1"), clean.replace("f ", "f" + " " * 100000),
                        *(clean.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
                        ("# модель\n" + clean).encode("cp1251"), ("o café\n" + clean).encode("latin-1"),
                        clean.replace(" 0\n", " +0.E0 1\n"), "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nf -3 -2 -1\nv 9 9 9\n",
                        SQUARE + "vn nan nan nan\nf 1//1 2//1 3//1", SQUARE + "f 1//0 2//0 3//0",
                        SQUARE + "f 1// 2// 3//"):
            self.assertEqual(self.model(variant), expected, variant[:80])

    def test_a_long_obj_loses_and_repeats_no_line(self):
        """It is scanned in pieces. Its last face counts both from its start and from its end."""
        lines = ["v 9 9 9", "", "# note", "  V\t9 9 9", "vn 0 0 1", "\ufeffv 9 9 9 # joined", "v 9 \\\n9 9", "g a"]
        middle = "".join(line + "\n" for line in random.Random(1).choices(lines, k=1000000))
        count = middle.count("9\n") + middle.count("joined")
        text = SQUARE + middle + "v 1 1 0\n"
        self.assertEqual(self.model(text + f"f 1 {-count - 4} {count + 5}"), self.model(SQUARE + "f 1 2 3"))
        line = text.count("\n") + 1
        self.refused("m.obj", text + f"f 1 2 {count + 6}\n", f"m.obj:{line}:", f"{count + 5} vertices")

    def test_a_concave_polygon_keeps_its_notch(self):
        rows = self.model(SQUARE + "v 0 -0.5 0\nf 3 5 4 1 2\n")
        self.assert_color(rows[2][4], BLACK)
        self.assert_color(rows[8][4], GREY)

    def test_textures_are_found_upright_and_decoded_once(self):
        for line in ("map_Kd tex dir\\MY MAP.tga", "map_Kd C:\\Users\\x\\Tex Dir\\my map.tga",
                     "Kd 0 0 0\nmap_Kd -bm 1 Tex Dir/my map.tga -blendu off"):
            rows = self.with_mtl(line)
            self.assert_color(rows[6][4], RED)
            self.assert_color(rows[2][4], BLUE)

    def assert_stripes(self, rows):
        """Each has its own image, but for the damaged one, which has one warning."""
        for column, channel in ((1, 0), (5, 2), (7, 0)):
            self.assertEqual([c > 0 for c in rows[4][column]], [i == channel for i in range(3)])
        self.assertGreater(min(rows[4][3]), 0)
        self.assertEqual(self.said.count("warning"), 1, self.said)
        self.assertIn("cut short", self.said)

    def write_stripes(self):
        for name, image in STRIPES.items():
            self.write(name, image)

    def test_each_material_of_an_obj_gets_its_own_image(self):
        self.write_stripes()
        self.write("m.mtl", "".join(f"newmtl m{i}\nmap_Kd {name}\n" for i, name in enumerate(STRIPE_NAMES)))
        self.assert_stripes(self.model("mtllib m.mtl\nvt 0 0\n" + "".join(
            "".join("v %g %g %g\n" % corner for corner in stripe_corners(i)) + f"usemtl m{i}\nf -4/1 -3/1 -2/1 -1/1\n"
            for i in range(4))))
        self.assertIn("m.mtl:4", self.said)

    @unittest.skipUnless(HAS_ASSIMP, "built without Assimp")
    def test_so_does_each_of_an_imported_model_from_outside_it_or_inside(self):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, content in {"m.dae": collada_stripes(), **STRIPES}.items():
                archive.writestr(name, content)
        self.assert_stripes(self.model(packed.getvalue(), "m.zae"))
        self.write_stripes()
        self.assert_stripes(self.model(collada_stripes(), "m.dae"))

    def test_a_scene_names_the_damaged_one_among_its_images(self):
        self.write_stripes()
        self.refused("s.json", {"materials": {name[0]: {"color": {"image": name}} for name in STRIPES}},
                     "materials.b.color.image", "b.tga", "cut short")

    def test_map_options_apply(self):
        self.assert_color(self.with_mtl("map_Kd Tex Dir/my map.tga -o 0 0.5")[6][4], BLUE)
        self.assert_color(self.with_mtl("map_Kd -s 1 0.4 Tex Dir/my map.tga")[2][4], RED)
        self.assert_color(self.with_mtl("map_Kd -o 0 1 -clamp on Tex Dir/my map.tga")[6][4], BLUE)

    def test_transparency_terms(self):
        self.assert_color(self.with_mtl("d 0.25\nTr 0.1")[4][3], (0.2, 0.2, 0.2))
        self.assert_color(self.with_mtl("illum 4\nTf 1 1 1")[4][3], GREY)
        self.assert_color(self.with_mtl("Tr 1")[4][3], GREY)
        self.assertIn("my lib.mtl:2", self.said)

    def test_missing_things_warn_and_use_the_default(self):
        for head in ("mtllib gone.mtl\n", "usemtl gone\n"):
            self.assert_color(self.model(head + MAPPED)[4][3], GREY)
            self.assertRegex(self.said, "m.obj:1: .*gone")
        self.with_mtl("map_Kd gone.png")
        self.assertIn("gone.png", self.said)

    def test_legacy_names_match_their_utf8_twins(self):
        self.write("цвет.mtl", "newmtl синий\nKd 0 0 1")
        self.assert_color(self.model(("mtllib цвет.mtl\nusemtl синий\n" + MAPPED).encode("cp1251"))[4][3], BLUE)

    def test_colours_on_some_vertices(self):
        rows = self.model(SQUARE.replace(" 0\n", " 0 0 0 1\n", 3) + "f 1 2 3 4\n")
        self.assert_color(rows[7][7], BLUE)
        self.assertGreater(rows[0][0][0], 0.6)

    def test_made_normals_are_smooth_except_at_creases_and_groups(self):
        for drop, between, smooth in ((0.2, "", True), (1, "", False), (0.2, "s 2\n", False)):
            roof = f"v 0 -9 0\nv 0 9 0\nv -1 0 {-drop}\nv 1 0 {-drop}\nf 1 2 3\n{between}f 2 1 4\n"
            seen = self.model(roof, light={"type": "directional", "direction": [0, 0, -1]})[4][5][0]
            self.assertEqual(seen > 0.8 / (1 + drop * drop) ** 0.5 + 0.005, smooth)

    def test_bad_models_name_the_line_and_cause(self):
        self.refused("m.obj", "v 0 0 0\nv 0,5 1 1\n", "m.obj:2:", "comma")
        self.refused("m.obj", SQUARE + "l 1 2\np 1\n", "no faces")
        self.refused("m.obj", SQUARE + "f 1 2 9\n", "m.obj:5:", "out of range")
        self.refused("m.nff", "p 50000000\n0 0 0\n", "m.nff:2:", "missing")
        self.refused("m.nff", "", "m.nff:1:", "empty")

    def test_an_image_that_is_cut_short_is_refused(self):
        for name, content in (("a.hdr", b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 16 +X 16\n\2\2\0\20"),
                              ("a.tga", TGA[:-9])):
            self.assertIn("cut short", self.glasswing("compare", self.write(name, content), name, status=1))

    def test_other_spellings_of_a_scene_read_as_the_clean_one(self):
        expected = self.pixels(self.write("s.json", SCENE), "--size", "9x9")
        for variant in (SCENE.encode("utf-8-sig"), SCENE.encode("utf-16"), SCENE.encode("cp1251"),
                        SCENE.replace("\n", "\r\n"), SCENE.replace("}]", ",}, /* c */ ]").replace("{\n", "{ // d\n")):
            self.assertEqual(self.pixels(self.write("S.JSON", variant), "--size", "9x9"), expected)

    def assert_name_reads(self, name, encoding, expected):
        """The error about an unknown material quotes its name."""
        scene = '{"objects": [{"type": "sphere", "material": "%s"}]}' % name
        self.refused("s.json", scene.encode(encoding, "surrogatepass"), f'unknown material "{expected}"')

    def test_legacy_text_that_is_shaped_like_utf8_is_recoded(self):
        """These would be two overlong forms, a surrogate and a number past Unicode's last."""
        for name in ("à…»", "ð…»»", "í\xa0»", "ô\xa0»»"):
            self.assert_name_reads(name, "cp1252", name)

    def test_the_edges_of_unicode_pass_unchanged(self):
        name = "\u07ff\u0800\ud7ff\ue000\uffff\U00010000\U0010ffff"
        for encoding in ("utf-8", "utf-16", "utf-32"):
            self.assert_name_reads(name, encoding, name)

    def test_half_a_surrogate_pair_takes_no_other_character_with_it(self):
        self.assert_name_reads("\ud83da\ude00b\ud83d", "utf-16", "\ufffda\ufffdb\ufffd")

    def test_bad_scenes_name_the_line_path_and_cause(self):
        for wrong, words in (('"raduis": 1', 'did you mean "radius"'), ('"radius": 1, "radius": 1', "duplicate"),
                             ('"radius": "1"', "objects[0].radius: expected a number"), ('"radius": -1', "range"),
                             ('"radius": 1e999', "finite"), ('"material": "x"', "unknown material"),
                             ('"material": {"color": {"image": "gone.png"}}', "gone.png"), ('"radius": 0,5', "comma"),
                             ('"radius": ' + "[" * 99, "nested")):
            self.refused("s.json", SCENE.replace('"radius": 0.5', wrong), "s.json:4: ", words)
        self.refused("s.json", SCENE + "\nmore", "s.json:7: ", "after the last brace")
        self.refused("s.json", SCENE.replace("шар", "表").encode("shift_jis"), "s.json:3: ", "UTF-8")
        self.refused("s.json", SCENE.replace("radius", "remarks"), "the keys here are")
        self.refused("s.json", SCENE.replace('"radius": 0.5', '"material": {"roughness": 0, "diffuse": 1}'), "Phong")

    def test_the_other_maps_and_terms(self):
        self.assert_color(self.with_mtl("map_d -imfchan b Tex Dir/my map.tga")[6][4], BLACK)
        self.assert_color(self.with_mtl("map_d -imfchan b Tex Dir/my map.tga")[2][4], GREY)
        self.assert_color(self.with_mtl("Kd 0\nmap_Ke Tex Dir/my map.tga")[2][4], BLUE)
        self.assert_color(self.with_mtl("Kd 0 0 1\nPm 1\nPr 0")[4][4], BLUE)
        self.with_mtl("map_Ks Tex Dir/my map.tga")
        self.assertIn('"map_Ks" is not drawn', self.said)
        self.write("m.mtl", "newmtl m\nKd 0 0 1\nKs 1 1 1\nNs 0")
        self.assert_color(self.model("mtllib m.mtl\nusemtl m\n" + MAPPED, light=HEADLIGHT)[4][4], BLUE)

    def test_a_grey_bump_map_is_heights(self):
        self.write("h.tga", struct.pack("<3B9xHHBB", 0, 0, 3, 255, 1, 8, 0) + bytes(range(255)))
        self.write("m.mtl", "newmtl m\nbump -bm 100 h.tga")
        seen = self.model("mtllib m.mtl\nusemtl m\n" + MAPPED, light={**HEADLIGHT, "direction": [1, 0, -1]})[4][4]
        self.assertGreater(seen[0], 0.75)  # it rises towards +X, and so faces the light

    def test_a_models_materials_are_replaced_by_name(self):
        self.with_mtl("Kd 1 0 0")
        scene = self.read("s.json")
        scene["objects"][0]["materials"] = {"a b": {"color": BLUE}}
        self.assert_color(self.pixels(self.write("s.json", scene))[4][4], BLUE)
        scene["objects"][0]["materials"] = {"a c": {}}
        self.refused("s.json", scene, 'did you mean "a b"')

    def test_a_transparent_picture_has_alpha(self):
        self.write("s.json", {"background": [1, 0, 0], "objects": [{"type": "sphere", "material": {"opacity": 0.5}}],
                              "cameras": [{"position": [0, 0, 5], "orthographic": 4}]})
        self.glasswing("render", "s.json", "--device", "cpu", "--size", "9x1", "--transparent")
        chunks = (self.folder / "s.png").read_bytes().split(b"IDAT")[1:]
        row = zlib.decompress(b"".join(chunk[:-8] for chunk in chunks[:-1]) + chunks[-1][:4])
        alphas = [sum(row[4:4 * x + 5:4]) % 256 for x in range(9)]  # each byte is a change from the last
        self.assertEqual(alphas, [0, 0, 0, 0, 191, 0, 0, 0, 0])

    def test_ply_in_every_form(self):
        header = ("ply\nformat %s 1.0\nelement vertex %d\nproperty float x\nproperty float y\nproperty float z\n"
                  "element face 1\nproperty list uchar int vertex_indices\nproperty uchar red\nproperty uchar green\n"
                  "property uchar blue\nend_header\n")
        text = header % ("ascii", 3) + "-1 -1 0\n1 -1 0\n1 1 0\n3 0 1 2 0 0 255\n"
        little, big = (struct.pack(order + "9fB3i3B", -1, -1, 0, 1, -1, 0, 1, 1, 0, 3, 0, 1, 2, 0, 0, 255)
                       for order in "<>")
        for variant in (text, text.replace("\n", "\r\n"), text.encode("utf-16"),
                        (header % ("binary_little_endian", 3)).encode() + b"\n" + little[1:],
                        (header % ("binary_big_endian", 3)).replace("\n", "\r\n").encode() + big):
            rows = self.model(variant, "m.ply")
            self.assert_color(rows[7][7], BLUE)
            self.assert_color(rows[1][1], BLACK)
        self.refused("m.ply", (header % ("binary_big_endian", 2000000000)).encode() + big, "m.ply", "too short")
        self.refused("m.ply", text.replace("1 2 0", "1 9 0"), "m.ply:16:", "out of range")
        self.refused("m.ply", text.replace("1 1 0", "1 0,5 0"), "m.ply:15:", "comma")
        self.model(text.replace("end_header", "propery float s\nend_header"), "m.ply")
        self.assertIn('"propery" is not understood', self.said)

    @unittest.skipUnless(HAS_ASSIMP, "built without Assimp")
    def test_binary_stl_that_starts_with_solid(self):
        stl = b"solid".ljust(80) + struct.pack("<I12f", 1, 0, 0, 1, -1, -1, 0, 1, -1, 0, 1, 1, 0) + b"\0\0"
        self.assertGreater(self.model(stl, "моя деталь.STL")[7][7][0], 0.1)
        self.refused("m.fbx", b"junk" * 99, "m.fbx")


unittest.main()
