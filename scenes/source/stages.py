"""The bundled scenes."""

import math
from collections.abc import Callable
from typing import Any

Json = dict[str, Any]
Place = tuple[float, float, float]

GLOSS = {"specular": 0.6, "shininess": 160}
GLASS = {"transparency": 1, "ior": 1.5, "specular": 0.8, "shininess": 600}
GOLD = {"color": "#d9a441", "reflectivity": 0.85, "tint": "#ffd98a", **GLOSS}
CHROME = {"color": "#c8ccd4", "reflectivity": 0.92, **GLOSS}


def thing(kind: str, name: str, position: Place, material: Json | str, **more: Any) -> Json:
    return {"type": kind, "name": name, "position": [round(c, 4) for c in position], **more, "material": material}


def sphere(name: str, x: float, z: float, radius: float, material: Json | str) -> Json:
    """One that rests on the ground."""
    return thing("sphere", name, (x, radius, z), material, radius=radius)


def model(file: str, name: str, position: Place, material: Json | str, **more: Any) -> Json:
    return thing("mesh", name, position, material, file=f"models/{file}.obj", **more)


def ground(color: Any, **more: Any) -> Json:
    return {"type": "plane", "name": "ground", "material": {"color": color, **more}}


def checker(even: str, odd: str, size: float = 1) -> Json:
    return {"checker": [even, odd], "size": size}


def camera(name: str, position: Place, look_at: Place, fov: float, **more: Any) -> Json:
    return {"name": name, "position": position, "look_at": look_at, "fov": fov, **more}


def ambient(intensity: float, color: str = "#dce6ff") -> Json:
    return {"type": "ambient", "name": "ambient", "intensity": intensity, "color": color}


def lamp(name: str, position: Place, intensity: float, color: str = "#ffffff", radius: float = 0,
         fades: bool = False, samples: int = 2) -> Json:
    """`intensity` is as it arrives at the origin. A disk faces the origin."""
    light: Json = {"type": "disk" if radius else "point", "name": name, "position": position, "color": color,
                   "intensity": round(intensity * (math.hypot(*position) ** 2 if fades else 1), 3)}
    light.update({"falloff": "square"} if fades else {})
    light.update({"radius": radius, "normal": [-c for c in position], "samples": samples} if radius else {})
    return light


def daylight() -> list[Json]:
    return [ambient(0.2), lamp("sun", (-7, 10, 6), 0.95, "#fff0dc", 1.2), lamp("fill", (8, 5, 7), 0.15, "#cfe0ff")]


def scene(background: str | Json, cameras: list[Json], lights: list[Json], objects: list[Json],
          materials: Json | None = None, **render: Any) -> Json:
    return {"$schema": "../docs/scene.schema.json", "version": 1, "render": {"samples": 32, **render},
            "background": background, "cameras": cameras, "materials": materials or {}, "lights": lights,
            "objects": objects}


def softbox(name: str, position: Place, size: Place, rotation: Place, glow: Place) -> Json:
    """Something for mirrors to show. It is clear, so that it casts no shadow."""
    return thing("box", name, position, {"transparency": 1, "emission": glow}, size=size, rotation=rotation)


def metal(color: str, roughness: float) -> Json:
    return {"color": color, "metallic": 1, "roughness": roughness}


def lacquer(color: Any, roughness: float = 0.5) -> Json:
    return {"color": color, "roughness": roughness, "clearcoat": 1}


def showcase() -> Json:
    studio = {"preset": "studio", "intensity": 0.7, "rotation": -9}
    return scene(studio, [camera("front", (0.4, 2.9, 8.4), (0.1, 0.95, 0), 26, aperture=0.03)], [
        lamp("key", (-4.5, 7, 4.5), 0.75, "#ffe2bc", 1.4, True), lamp("rim", (5, 4.5, -3), 0.3, "#9cc0ff", 1, True),
    ], [
        ground(checker("#d8cdb8", "#2c3040"), reflectivity=0.18, ambient=0.4),
        sphere("glass", -0.3, 0.7, 0.95, GLASS),
        model("knight", "gold knight", (1.75, 0, -0.2), metal("#ffcf70", 0.08), scale=2.15, rotation=[0, 200, 0]),
        sphere("chrome", -2.15, -1.2, 1.1, metal("#e4e8ee", 0)),
        model("queen", "queen", (-0.3, 0, -2.6), lacquer("#f0e6d2"), scale=1.5),
        sphere("red", -1.55, 1.7, 0.38, lacquer("#d01810")), sphere("teal", 3.6, -2.6, 0.7, lacquer("#08808c")),
        sphere("amber glass", 1.0, 1.95, 0.27, {**GLASS, "absorption": {"color": "#ffb030", "distance": 0.4}}),
    ], width=1280, height=720, depth=8, tonemap="neutral")


def behind_glass() -> Json:
    return scene("#3c5a88", [camera("front", (0, 2.4, 8), (0, 1.05, 0), 30)], daylight(), [
        ground(checker("#c9bfa8", "#8c8474")),
        sphere("bubble", -1.35, 0.6, 1.2, "veil"),
        model("knight", "knight inside", (-1.4, 0.35, 0.6), {"color": "#e0a020", **GLOSS}, scale=1.35),
        thing("box", "pane", (1.7, 1.1, 0.8), "veil", size=[2.1, 2.2, 0.36], rotation=[0, -18, 0]),
        thing("sphere", "bead inside", (2.2, 1.7, 0.96), {"color": "#8030c0", **GLOSS}, radius=0.14),
        sphere("red behind", 0.85, -1.2, 0.7, {"color": "#d8281c", **GLOSS}),
        thing("cone", "green behind", (2.8, 0, -1.6), {"color": "#2a9a4a", **GLOSS}, apex=[0, 1.9, 0],
              base_radius=0.7),
        thing("box", "blue behind", (-2.9, 0.7, -2), {"color": "#2458c8"}, size=1.4, rotation=[0, 30, 0]),
    ], {"veil": {"color": "#7fd8f8", "transparency": 0.72, **GLOSS}}, depth=8)


def threads() -> Json:
    colors = ["#d8281c", "#e8781c", "#e8c020", "#3aa040", "#12909c", "#2458c8"]
    ring = [sphere(f"ball {i + 1}", 3 * math.sin(math.tau * (i + 0.5) / 12), 3 * math.cos(math.tau * (i + 0.5) / 12),
                   0.5, {"color": colors[i % 6], "reflectivity": 0.15, **GLOSS}) for i in range(12)]
    cones = [model("cone", f"cone {i + 1}", (x, 0, z), {"color": "#ece4d4", **GLOSS}, scale=[0.5, 0.9, 0.5])
             for i, (x, z) in enumerate([(-3.2, 3.4), (3.2, 3.4), (-4.4, -1.2), (4.4, -1.2)])]
    return scene("#8fb4e0", [camera("front", (0, 6.4, 11.5), (0, 0.9, -0.3), 44)],
                 [lamp("left", (-6, 10, 8), 0.75, "#fff0dc"), lamp("right", (8, 8, 6), 0.45, "#d8e4ff")],
                 [ground("#c4c9d2"), sphere("glass", 0, 0, 1.4, {**GLASS, "transparency": 0.9}), *ring,
                  sphere("left mirror", -2.3, -5.6, 2.1, CHROME), sphere("right mirror", 2.3, -5.6, 2.1, GOLD),
                  *cones], width=809, height=817, depth=3, samples=1)


def three_cameras(target: Place, reach: float) -> list[Json]:
    return [camera("front", (0, 0.3 * reach, reach), target, 30),
            camera("side", (0.85 * reach, 0.22 * reach, 0.5 * reach), target, 30),
            camera("above", (-0.35 * reach, reach, 0.45 * reach), target, 30)]


def two_spheres() -> Json:
    return scene("#7fa8dc", three_cameras((0, 0.95, 0), 7), daylight(), [
        ground(checker("#e8c030", "#b8281c")), sphere("glass", -0.95, 0.8, 1, GLASS),
        sphere("mirror", 1.05, -0.7, 1.1, CHROME)], depth=8)


def trio() -> Json:
    return scene("#9db4d0", three_cameras((0, 1.05, 0), 7.6), daylight(), [
        ground("#d8d2c6", reflectivity=0.12),
        thing("box", "cube", (-2.05, 0.7, -0.2), {"color": "#1f6fb0", "reflectivity": 0.03, **GLOSS}, size=1.4,
              rotation=[0, 32, 0]),
        sphere("sphere", 2, 0, 0.9, {"color": "#cc2414", "reflectivity": 0.04, **GLOSS}),
        model("knight", "knight", (-0.1, 0, 0.4), {"color": "#6a3c1c", "reflectivity": 0.015, **GLOSS}, scale=2.1,
              rotation=[0, -15, 0])])


def chess() -> Json:
    pieces = []
    for side, rank, turn in (("white", 1, 125), ("black", -1, -55)):
        for file, piece in enumerate(["rook", "knight", "bishop", "queen", "king", "bishop", "knight", "rook"]):
            advance = 2 if file == 4 else 0
            pieces += [model(piece, f"{side} {piece}", (file - 3.5, 0, 3.5 * rank), side,
                             rotation=[0, turn if piece == "knight" else 0, 0]),
                       model("pawn", f"{side} pawn", (file - 3.5, 0, (2.5 - advance) * rank), side)]
    walls = [thing("plane", name, (-16 * x, 0, -16 * z), {"color": color}, normal=[x, 0, z])
             for name, x, z, color in (("west wall", 1, 0, "#8a9c94"), ("east wall", -1, 0, "#8a9c94"),
                                       ("north wall", 0, 1, "#b8a890"), ("south wall", 0, -1, "#b8a890"))]
    return scene("#202020", [
        camera("corner", (9.6, 5.6, 8.2), (0.2, -0.2, 0), 31), camera("player", (0, 6.4, 10.5), (0, 0, 0.5), 36),
        camera("close", (6.4, 1.5, 0.6), (0, 0.55, -2.6), 30),
    ], [ambient(0.14, "#ffeedd"), lamp("lamp", (-3, 11, 5), 1.0, "#fff0d8", 1.5, True, 1),
        lamp("window", (13, 7, -6), 0.3, "#cfe0ff", 0, True)], [
        thing("box", "board", (0, -0.05, 0), {"color": checker("#e2c89c", "#5c3620"), "reflectivity": 0.14},
              size=[8, 0.1, 8]),
        thing("box", "frame", (0, -0.17, 0), {"color": "#38200f", "reflectivity": 0.1, **GLOSS}, size=[9, 0.3, 9]),
        thing("box", "table", (0, -0.57, 0), {"color": {"image": "textures/wood.png", "scale": [1, 2]}},
              size=[15, 0.5, 15]),
        thing("cone", "table leg", (0, -6, 0), {"color": "#38200f"}, apex=[0, 5.2, 0], base_radius=2.5, apex_radius=1),
        thing("plane", "floor", (0, -6, 0), {"color": checker("#8c8478", "#5a544c", 3)}),
        thing("plane", "ceiling", (0, 14, 0), {"color": "#e8e4dc"}, normal=[0, -1, 0]), *walls, *pieces,
    ], {"white": {"color": "#f0e4c8", "reflectivity": 0.05, "specular": 0.4, "shininess": 90},
        "black": {"color": "#3a2c28", "reflectivity": 0.07, "specular": 0.6, "shininess": 90}},
        width=1280, height=720, depth=4)


def dispersion() -> Json:
    return scene("#2c3444", [camera("close", (0, 0.2, 3.4), (0, 1, 0), 36)],
                 [ambient(0.55, "#ffffff"), lamp("key", (-4, 7, 8), 0.5, radius=1)], [
        thing("sphere", "flint ball", (0, 1, 0), {**GLASS, "ior": "sf11"}),
        thing("sphere", "checkered sphere", (0, 3.6, -8.5), {"color": checker("#ffffff", "#08080a", 0.55)},
              radius=6.2, rotation=[20, 25, 10])], depth=8)


def gem() -> Json:
    diamond = {"transparency": 1, "ior": "diamond"}
    studio = {"preset": "studio", "intensity": 1.6, "rotation": -10}
    return scene(studio, [camera("close", (0, 3.8, 5.3), (0.25, 0.45, 0), 26)],
                 [lamp("key", (-2, 6, 2), 0.5, radius=1, fades=True)], [
        ground("#3a3048", reflectivity=0.12, ambient=0.5),
        model("gem", "diamond", (-0.35, 0, -0.55), diamond, rotation=[49.3, 12, 0]),
        model("gem", "small diamond", (1.45, 0, 0.3), diamond, rotation=[49.3, -60, 0], scale=0.5),
    ], depth=10, cutoff=0.004, samples=16, tonemap="neutral")


def panel_room() -> Json:
    def wall(name: str, position: Place, size: Place, color: str = "#dcd8d0") -> Json:
        return thing("box", name, position, {"color": color}, size=size)

    return scene("#000000", [camera("front", (0, 1.6, 7.4), (0, 1.55, 0), 30)], [], [
        ground("#d0c8bc"), wall("ceiling", (0, 3.3, 0), (6.2, 0.2, 5)), wall("back", (0, 1.6, -2.4), (6.2, 3.4, 0.2)),
        wall("left", (-3, 1.6, 0), (0.2, 3.4, 5), "#c83c28"), wall("right", (3, 1.6, 0), (0.2, 3.4, 5), "#2c8c7c"),
        thing("box", "panel", (0, 3.19, 0), {"color": "#000000", "emission": [13, 11.5, 9.5]}, size=[1.6, 0.04, 1.2]),
        model("knight", "knight", (-0.2, 0, -0.7), {"color": "#f0ece4", "roughness": 0.4}, scale=2.1,
              rotation=[0, -20, 0]),
        sphere("copper", -1.8, 0.1, 0.65, metal("#f4b090", 0.25)), sphere("glass", 1.55, 0.6, 0.6, GLASS),
    ], integrator="path", samples=128, depth=8, tonemap="neutral")


def metals() -> Json:
    rows = (("gold", "#ffd280", 1.5, 0.0), ("copper", "#f4b090", 0, 0.6), ("steel", "#d0d4dc", -1.5, 0.0))
    balls = [sphere(f"{name} {i + 1}", 1.25 * i - 2.8 + shift, z, 0.52, metal(color, round(0.6 - 0.15 * i, 2)))
             for name, color, z, shift in rows for i in range(5)]
    return scene({"preset": "studio"}, [camera("front", (0, 6, 8.4), (0, 0.3, 0.1), 26)], [],
                 [ground(checker("#6c7078", "#585c64", 0.625)), *balls], integrator="path", samples=128,
                 tonemap="neutral")


def drink() -> Json:
    ice = [thing("box", f"ice {i + 1}", place, {"transparency": 1, "ior": 1.31}, size=0.56, rotation=turn)
           for i, (place, turn) in enumerate([((-0.28, 1.3, 0.16), (20, 30, 12)), ((0.33, 1.22, -0.14), (-25, 10, 35)),
                                              ((0.05, 0.68, 0.2), (8, 55, -10))])]
    tea = {"transparency": 1, "ior": 1.33, "absorption": {"color": "#f09020", "distance": 1.4}}
    return scene({"preset": "sky", "rotation": 60}, [camera("front", (0, 3, 7.4), (0.35, 0.95, 0), 24, aperture=0.03)],
                 [lamp("sun", (-6, 7, -3), 0.5, "#fff0dc", 0.6)], [
        ground({"image": "textures/wood.png", "scale": [0.3, 0.3]}, reflectivity=0.05),
        thing("box", "napkin", (-0.1, 0.01, -0.2), {"color": checker("#f4f0e8", "#88a8c8", 0.35)},
              size=[3.5, 0.02, 3.5], rotation=[0, 25, 0]),
        model("tumbler", "glass", (0, 0.02, 0), {"transparency": 1, "ior": 1.5}),
        # The drink reaches a little way into the glass, so that no air lies between them.
        thing("cone", "drink", (0, 0.29, 0), tea, apex=[0, 1.12, 0], base_radius=0.69, apex_radius=0.8), *ice,
        thing("cone", "straw", (-0.4, 0.33, -0.35), lacquer("#d82838"), apex=[1.2, 2.1, -0.15], base_radius=0.045,
              apex_radius=0.045),
        sphere("lime", 1.9, 0.2, 0.42, {"color": "#68a818", "roughness": 0.35}),
    ], depth=14, cutoff=0.01, tonemap="neutral")


def caustic() -> Json:
    """A low strip light meets the prism at the angle of least deviation. Its glass disperses more than any real one."""
    def lamp(name: str, position: Place, level: float, size: Place, tilt: float) -> Json:
        return thing("box", name, position, {"color": "#000000", "emission": [level] * 3}, size=list(size),
                     rotation=[0, 0, tilt])

    brass = {"color": "#e0b060", "metallic": 1, "roughness": 0.5}
    glass = {"transparency": 1, "ior": {"sellmeier": {"b": [1], "c": [0.085]}}}
    return scene("#30343c", [camera("above", (2.6, 4.4, 6.6), (0.15, 0.6, -0.3), 28)], [], [
        ground("#e0e0e0"),
        lamp("strip", (-13.8, 4.1, -0.5), 45, (1.3, 0.05, 20), 80),
        lamp("panel", (-5.5, 7, -1.5), 3.5, (3, 0.05, 3), 35),
        model("prism", "prism", (0, 1.6, -2.4), glass, rotation=[90, 0, 29], scale=[0.3, 3.6, 0.3]),
        *(thing("cone", "stand", (0, 0, z), brass, apex=[0, 1.42, 0], base_radius=0.14, apex_radius=0.03)
          for z in (-2.3, 1.1)),
        sphere("ball", -1.7, 0.7, 0.62, {"transparency": 1, "ior": 1.5}),
    ], integrator="path", caustics=True, samples=1024, depth=4, width=640, height=360, tonemap="neutral")


def glowing_spheres() -> Json:
    return scene("#000000", [camera("front", (0, 2.2, 8), (0, 0.75, 0), 28)], [], [
        ground("#b8b8b8"),
        sphere("yellow", -1.9, 0.2, 0.6, {"color": "#000000", "emission": [5, 3.1, 0.25]}),
        sphere("blue", 1.9, 0.2, 0.6, {"color": "#000000", "emission": [0.25, 1.1, 7]}),
        sphere("matte", 0, -0.5, 0.9, {"color": "#ececec"}), sphere("stone", 0.75, 1.9, 0.35, {"color": "#ececec"}),
        sphere("pebble", -0.8, 1.7, 0.25, {"color": "#ececec"}),
    ], integrator="path", samples=128, tonemap="filmic", exposure=-0.4)


def metal_and_matte() -> Json:
    return scene("#8d98aa", [camera("front", (0, 2.3, 9), (0, 0.85, 0), 26)],
                 [lamp("sun", (-5, 9, 7), 0.55, "#fff0dc", 1.5, samples=1)], [
        ground("#dcd8d0"), thing("box", "red wall", (-3.3, 1.3, -1), {"color": "#d83020"}, size=[0.2, 2.6, 4]),
        thing("box", "green wall", (3.3, 1.3, -1), {"color": "#28a058"}, size=[0.2, 2.6, 4]),
        thing("box", "back wall", (0, 1.3, -3.1), {"color": "#e8e4dc"}, size=[6.8, 2.6, 0.2]),
        sphere("matte", -2.1, 0, 0.85, {"color": "#f0f0f0"}), sphere("gold", 0, -0.8, 1.05, GOLD),
        sphere("steel", 2.05, 0.1, 0.8, CHROME), sphere("clay", 0.85, 1.6, 0.36, {"color": "#2860d0"}),
        sphere("glass", -0.8, 1.6, 0.42, GLASS),
    ], integrator="path", samples=128, depth=8)


def soft_shadows() -> Json:
    white = {"color": "#f2efe8"}
    posts = [thing("cone", f"post {i + 1}", (-2.6 + 0.75 * i, 0, -0.4 - 0.5 * i), white, apex=[0, 1.2 + 0.3 * i, 0],
                   base_radius=0.12, apex_radius=0.12) for i in range(5)]
    return scene("#1c2028", [camera("front", (0.5, 5.2, 8), (0.5, 0.4, 0), 30)], [
        ambient(0.12, "#b8ccff"), lamp("disk", (-7, 5.5, -2), 1.5, "#ffe8c8", 1.3, samples=8),
        lamp("fill", (3, 6, 8), 0.16, "#c8d8ff", 3)], [
        ground("#e8e4dc"), *posts, sphere("ball", -0.6, 1.2, 0.7, {"color": "#e85828", **GLOSS}),
        thing("box", "block", (1.9, 0.45, -0.5), white, size=0.9, rotation=[0, 25, 0])])


def textured() -> Json:
    return scene("#b4c6dc", [camera("front", (0, 2, 7.5), (0, 1.25, 0), 30)], daylight(), [
        ground({"image": "textures/wood.png", "scale": [0.25, 0.25]}, reflectivity=0.08),
        thing("sphere", "planet", (-1.5, 1.25, 0.3), {"color": {"image": "textures/planet.png"}, "specular": 0.15},
              radius=1.25, rotation=[10, 40, 18]),
        thing("triangle", "tiled triangle", (1.6, 0, -0.2), {"color": {"image": "textures/tiles.png", "scale": [3, 3]}},
              vertices=[[-1.6, 0, 0], [1.6, 0, 0], [0, 2.8, 0]], uvs=[[0, 0], [1, 0], [0.5, 0.875]],
              rotation=[-10, -18, 0])])


def depth_of_field() -> Json:
    row = [model(piece, f"{piece} {i + 1}", (-1.5 + 0.85 * i, 0, 2.4 - 1.5 * i), "gold" if i == 2 else "ivory",
                 rotation=[0, 195, 0], scale=1.4 if i == 2 else 1.1)
           for i, piece in enumerate(["pawn", "pawn", "knight", "bishop", "queen", "king", "rook", "pawn"])]
    sparks = [thing("sphere", f"spark {i + 1}", (-9 + 1.5 * i, 2.2 + 1.1 * math.sin(i * 2.1), -15 - i % 3), "spark",
                    radius=0.11) for i in range(14)]
    return scene("#1a2030", [camera("front", (0, 1.4, 6.2), (0.2, 0.85, -0.6), 24, aperture=0.17)],
                 [ambient(0.1), lamp("key", (-4, 6, 4), 1, "#ffe9cc", 1, True, 1)],
                 [ground(checker("#d8ccb4", "#3a2c24"), reflectivity=0.15), *row, *sparks],
                 {"ivory": {"color": "#f0e4c8", **GLOSS}, "gold": {**GOLD, "reflectivity": 0.3},
                  "spark": {"color": "#000000", "emission": [7, 4.2, 1.4]}}, samples=512, tonemap="filmic", depth=4)


ALL: list[Callable[[], Json]] = [showcase, behind_glass, threads, two_spheres, trio, chess, dispersion, gem,
                                 glowing_spheres, metal_and_matte, soft_shadows, textured, depth_of_field, panel_room,
                                 metals, drink, caustic]
