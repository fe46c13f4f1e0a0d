"""The glTF reader, on files that are built here."""

import base64
import json
import struct
import unittest

from harness import Case

TRIANGLE = [-1, -1, 0, 1, -1, 0, 1, 1, 0]
SQUARE = [*TRIANGLE, -1, 1, 0]
BLUE, BLACK = (0, 0, 1), (0, 0, 0)
TYPES = {"b": 5120, "B": 5121, "h": 5122, "H": 5123, "I": 5125, "f": 5126}


class Gltf(Case):
    def setUp(self):
        super().setUp()
        self.data = b""
        self.primitive, self.node = {"material": 0}, {"mesh": 0}
        self.material = {"pbrMetallicRoughness": {"baseColorFactor": [0, 0, 1, 1]},
                         "extensions": {"KHR_materials_unlit": {}}}
        self.file = {"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [self.node], "accessors": [],
                     "meshes": [{"primitives": [self.primitive]}], "materials": [self.material], "bufferViews": []}
        self.primitive["attributes"] = {"POSITION": self.accessor("f", 3, TRIANGLE)}

    def view(self, kind, values):
        packed = struct.pack(f"<{len(values)}{kind}", *values)
        self.file["bufferViews"].append({"buffer": 0, "byteOffset": len(self.data), "byteLength": len(packed)})
        self.data += packed + bytes(-len(packed) % 4)
        return len(self.file["bufferViews"]) - 1

    def accessor(self, kind, width, values, **more):
        self.file["accessors"].append({"bufferView": self.view(kind, values), "componentType": TYPES[kind],
                                       "count": len(values) // width, "type": f"VEC{width}" if width > 1 else "SCALAR",
                                       **more})
        return len(self.file["accessors"]) - 1

    def save(self, binary=False, uri=None):
        if not binary:
            uri = uri or "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
            return self.write("m.gltf", {**self.file, "buffers": [{"byteLength": len(self.data), "uri": uri}]})
        text = json.dumps({**self.file, "buffers": [{"byteLength": len(self.data)}]}).encode()
        text += b" " * (-len(text) % 4)
        body = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.data), b"BIN") + self.data
        return self.write("m.glb", struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body)

    def corners(self, binary=False):
        """The colours at the lower right and the upper left of the square."""
        rows = self.pixels(self.write("s.json", {
            "render": {"width": 9, "height": 9}, "cameras": [{"position": [0, 0, 1], "fov": 90}],
            "objects": [{"type": "mesh", "file": self.save(binary)}]}))
        return [tuple(round(c, 2) for c in pixel) for pixel in (rows[7][7], rows[1][1])]

    def refused(self, *words, name=None):
        said = self.glasswing("render", name or self.save(), "--device", "cpu", status=1)
        for word in ("m.gl", *words):
            self.assertIn(word, said)

    def test_text_and_binary_files_and_a_turned_node(self):
        self.assertEqual(self.corners(), [BLUE, BLACK])
        self.node["rotation"] = [0, 0, 1, 0]
        self.assertEqual(self.corners(binary=True), [BLACK, BLUE])
        self.assertEqual(self.said, "")

    def test_normalised_strided_and_sparse_accessors(self):
        self.primitive["attributes"]["POSITION"] = self.accessor(
            "b", 3, [-127, -128, 0, 9, 127, -127, 0, 9, 0, 0, 0, 9], normalized=True, count=3)
        self.file["bufferViews"][-1]["byteStride"] = 4
        self.assertEqual(self.corners(), [BLUE, BLACK])
        self.file["accessors"][-1]["sparse"] = {
            "count": 2, "indices": {"bufferView": self.view("H", [1, 2]), "componentType": 5123},
            "values": {"bufferView": self.view("b", [127, 127, 0, -127, 127, 0])}}
        self.assertEqual(self.corners(), [BLACK, BLUE])

    def test_strips_and_fans_face_the_same_way_throughout(self):
        self.primitive["attributes"]["POSITION"] = self.accessor("h", 3, SQUARE)
        for mode, order in ((5, [0, 1, 3, 2]), (6, [0, 1, 2, 3])):
            self.primitive.update(mode=mode, indices=self.accessor("B", 1, order))
            self.assertEqual(self.corners(), [BLUE, BLUE])

    def test_the_back_is_hidden_unless_double_sided_and_a_mirror_keeps_the_front(self):
        self.node["scale"] = [1, 1, -1]
        self.assertEqual(self.corners(), [BLACK, BLACK])
        self.material["doubleSided"] = True
        self.assertEqual(self.corners(), [BLUE, BLACK])

    def test_morph_weights_vertex_colours_and_blending(self):
        self.primitive["targets"] = [{"POSITION": self.accessor("f", 3, [0, 0, 0, 4, 0, 0, -8, 0, 0])}]
        self.primitive["attributes"]["COLOR_0"] = self.accessor("B", 4, [255, 255, 102, 128] * 3, normalized=True)
        self.assertEqual(self.corners(), [(0, 0, 0.4), BLACK])
        self.file["meshes"][0]["weights"] = [0.25]
        self.material["alphaMode"] = "BLEND"
        self.assertEqual(self.corners(), [(0, 0, 0.2)] * 2)

    def test_a_long_coloured_primitive_between_plain_ones(self):
        """Its vertices are shared among threads, and only the last three are in sight."""
        hidden, upper_left = [50, 0, 0] * 30000, [-1, -1, 0, 1, 1, 0, -1, 1, 0]
        long = {"POSITION": self.accessor("f", 3, hidden + upper_left),
                "COLOR_0": self.accessor("B", 3, [0, 0, 0] * 30000 + [255, 255, 102] * 3, normalized=True)}
        unseen = {"POSITION": self.accessor("f", 3, hidden[:9])}
        others = [{"material": 0, "attributes": attributes} for attributes in (unseen, long)]
        for primitives in ([*others, self.primitive], [self.primitive, *reversed(others)]):
            self.file["meshes"][0]["primitives"] = primitives
            self.assertEqual(self.corners(binary=True), [BLUE, (0, 0, 0.4)])

    def test_a_mesh_that_is_placed_many_times_is_stored_once(self):
        self.primitive["indices"] = self.accessor("B", 1, [0, 1, 2] * 4000)
        places = [c for i in range(20000) for c in (3 * i, 0, 0)]
        self.node["extensions"] = {
            "EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": self.accessor("f", 3, places)}}}
        self.assertEqual(self.corners(), [BLUE, BLACK])  # copies would pass the limit on stored triangles

    def test_a_mesh_that_is_stored_once_has_its_images(self):
        """They are still being decoded while it is built."""
        self.write("dim.ppm", "P3 1 1 255 0 0 188")
        self.file.update(images=[{"uri": "dim.ppm"}], textures=[{"source": 0}])
        self.material["pbrMetallicRoughness"]["baseColorTexture"] = {"index": 0}
        self.primitive["attributes"]["TEXCOORD_0"] = self.accessor("f", 2, [0, 0, 1, 0, 1, 1])
        self.primitive["indices"] = self.accessor("B", 1, [0, 1, 2] * 4000)
        self.file["nodes"].append({"mesh": 0, "translation": [9, 0, 0]})
        self.file["scenes"][0]["nodes"].append(1)
        self.assertEqual(self.corners(), [(0, 0, 0.5), BLACK])

    def test_the_files_cameras_and_lights_are_used(self):
        self.material.update(extensions={"KHR_materials_specular": {"specularFactor": 0}})
        self.material["pbrMetallicRoughness"]["metallicFactor"] = 0
        self.file["cameras"] = [{"name": "away", "perspective": {"yfov": 0.1}}, {"orthographic": {"ymag": 0.1}}]
        self.file["extensions"] = {"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 3.1416}]}}
        self.file["nodes"] += [{"camera": 0, "translation": [9, 0, 1]}, {
            "camera": 1, "translation": [0.5, 0, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}}]
        self.file["scenes"][0]["nodes"] = [0, 1, 2]
        options = ("--size", "1x1", "--background", "0")
        self.assert_color(self.pixels(self.save(), *options)[0][0], BLACK)
        self.assert_color(self.pixels(self.save(), *options, "--camera", 1)[0][0], (0, 0, 0.25))

    def test_what_is_not_drawn_gets_one_warning(self):
        self.material["extensions"]["KHR_materials_sheen"] = {}
        self.file["extensionsUsed"] = ["KHR_materials_sheen"]
        self.file["meshes"][0]["primitives"] += [{**self.primitive, "mode": 1}] * 2
        self.corners()
        self.assertEqual((self.said.count("KHR_materials_sheen"), self.said.count("lines")), (1, 1))
        self.file["extensionsRequired"] = ["KHR_texture_basisu"]
        self.refused("extensionsRequired[0]", "KTX2")

    def test_bad_files_name_the_path_and_the_cause(self):
        self.refused("buffers[0].uri", "network", name=self.save(uri="https://example.invalid/a.bin"))
        self.refused("buffers[0].uri", "cannot find", name=self.save(uri="gone.bin"))
        self.refused("cut short", name=self.write("m.glb", (self.folder / self.save(binary=True)).read_bytes()[:-9]))
        self.primitive["indices"] = self.accessor("I", 1, [0, 1, 7])
        self.refused("meshes[0].primitives[0]", "vertex 7 of 3")
        self.file["accessors"][0]["count"] = 2 ** 31
        self.refused("accessors[0]", "do not fit")
        self.node["mesh"] = 4
        self.refused("nodes[0].mesh", "no meshes[4]")
        self.node["children"] = [0]
        self.refused("nodes[0]", "cycle")


unittest.main()
