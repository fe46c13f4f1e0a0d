"""Generated benchmark scenes, each as a Glasswing scene and, where needed, as a POV-Ray one."""

import json
import math
import random
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Vec = tuple[float, float, float]


@dataclass
class Mesh:
    points: list[Vec]
    faces: list[tuple[int, int, int]]
    normals: list[Vec] = field(default_factory=list)

    def save(self, path: Path, smooth: bool = False) -> None:
        """A mesh without normals is flat, unless `smooth` leaves it to the reader to make them."""
        with path.open("w") as out:
            out.writelines("v %.6f %.6f %.6f\n" % p for p in self.points)
            out.writelines("vn %.4f %.4f %.4f\n" % n for n in self.normals)
            if self.normals:
                out.writelines(f"f {a + 1}//{a + 1} {b + 1}//{b + 1} {c + 1}//{c + 1}\n" for a, b, c in self.faces)
            else:
                out.write("" if smooth else "s off\n")
                out.writelines(f"f {a + 1} {b + 1} {c + 1}\n" for a, b, c in self.faces)

    def smoothed(self) -> "Mesh":
        sums = [[0.0, 0.0, 0.0] for _ in self.points]
        for face in self.faces:
            (ax, ay, az), (bx, by, bz), (cx, cy, cz) = (self.points[i] for i in face)
            ux, uy, uz, vx, vy, vz = bx - ax, by - ay, bz - az, cx - ax, cy - ay, cz - az
            for i in face:
                sums[i][0] += uy * vz - uz * vy
                sums[i][1] += uz * vx - ux * vz
                sums[i][2] += ux * vy - uy * vx
        lengths = [math.hypot(*s) or 1 for s in sums]
        return Mesh(self.points, self.faces, [(s[0] / n, s[1] / n, s[2] / n) for s, n in zip(sums, lengths)])


def rippled_torus(triangles: int) -> Mesh:
    """A closed, bumpy surface of about that many triangles, without normals."""
    across = round(math.sqrt(triangles / 4))
    around = 2 * across
    points: list[Vec] = []
    for i in range(around):
        u = math.tau * i / around
        for k in range(across):
            v = math.tau * k / across
            tube = 0.42 + 0.05 * math.sin(9 * u + 3 * v) + 0.012 * math.sin(41 * u) * math.sin(23 * v)
            ring = 1 + tube * math.cos(v)
            points.append((ring * math.cos(u), 0.5 + tube * math.sin(v), ring * math.sin(u)))
    faces = []
    for i in range(around):
        here, there = i * across, (i + 1) % around * across
        for k in range(across):
            up = (k + 1) % across
            faces += [(here + k, here + up, there + up), (here + k, there + up, there + k)]
    return Mesh(points, faces)


def read_obj(path: Path, scale: float, shift: Vec) -> Mesh:
    mesh = Mesh([], [])
    for words in map(str.split, path.read_text().splitlines()):
        if words[:1] == ["v"]:
            x, y, z = (float(w) * scale + s for w, s in zip(words[1:], shift))
            mesh.points.append((x, y, z))
        elif words[:1] == ["f"]:
            a, b, c = (int(w.split("/")[0]) - 1 for w in words[1:4])
            mesh.faces.append((a, b, c))
    return mesh


@dataclass
class Finish:
    color: Vec
    mirror: float


@dataclass
class Stage:
    """What both renderers are asked to draw: depth 5 and two lights, as in the SPD scenes."""

    eye: Vec
    target: Vec
    meshes: list[tuple[Mesh, Finish]]
    spheres: list[tuple[Vec, float]] = field(default_factory=list)

    LIGHTS = ((4.0, 6.0, 5.0), (-5.0, 4.0, 2.0))
    SPHERES = Finish((0.9, 0.8, 0.6), 0.8)

    def save_json(self, path: Path) -> None:
        def material(finish: Finish) -> dict[str, Any]:
            return {"color": finish.color, "reflectivity": finish.mirror, "specular": 0.4, "shininess": 40}

        objects: list[dict[str, Any]] = [
            {"type": "sphere", "position": centre, "radius": radius, "material": "ball"}
            for centre, radius in self.spheres
        ]
        for i, (mesh, finish) in enumerate(self.meshes):
            model = path.with_name(f"{path.stem}-{i}.obj")
            mesh.save(model)
            objects.append({"type": "mesh", "file": model.name, "material": material(finish)})
        lights = [{"type": "point", "position": p, "intensity": 0.6} for p in self.LIGHTS]
        path.write_text(json.dumps({
            "render": {"depth": 5, "cutoff": 0}, "background": [0.3, 0.45, 0.7],
            "cameras": [{"position": self.eye, "look_at": self.target}],
            "materials": {"ball": material(self.SPHERES)},
            "lights": [{"type": "ambient", "intensity": 0.1}, *lights], "objects": objects,
        }))

    def save_pov(self, path: Path) -> None:
        def vector(v: tuple[float, ...]) -> str:
            return "<%.7g,%.7g,%.7g>" % v

        def listing(name: str, items: Any) -> str:
            return f"{name} {{ {len(items)},\n" + ",\n".join(map(vector, items)) + " }\n" if items else ""

        def texture(finish: Finish) -> str:
            matte = 1 - finish.mirror
            return (f"texture {{ pigment {{ rgb {vector(finish.color)} }} finish {{ ambient {0.1 * matte} "
                    f"diffuse {matte} phong 0.4 phong_size 40 reflection {finish.mirror} }} }}")

        with path.open("w") as out:
            out.write("#version 3.7;\nglobal_settings { assumed_gamma 1 max_trace_level 5 }\n"
                      "background { rgb <0.3,0.45,0.7> }\n"
                      f"camera {{ location {vector(self.eye)} right -x up y angle 45 "
                      f"look_at {vector(self.target)} }}\n#declare Ball = {texture(self.SPHERES)}\n")
            out.writelines(f"light_source {{ {vector(p)} rgb 0.6 }}\n" for p in self.LIGHTS)
            out.writelines(f"sphere {{ {vector(c)}, {r} texture {{ Ball }} }}\n" for c, r in self.spheres)
            for mesh, finish in self.meshes:
                out.write("mesh2 {\n" + listing("vertex_vectors", mesh.points) + listing("normal_vectors", mesh.normals)
                          + listing("face_indices", mesh.faces) + texture(finish) + " }\n")


def floor(mirror: float) -> tuple[Mesh, Finish]:
    corners: list[Vec] = [(-6, 0, -6), (-6, 0, 6), (6, 0, 6), (6, 0, -6)]
    return Mesh(corners, [(0, 1, 2), (0, 2, 3)]), Finish((0.7, 0.7, 0.7), mirror)


def bunny(shared: Path) -> Stage:
    model = read_obj(shared / "models/stanford-bunny.obj", 10, (0.17, -0.33, 0)).smoothed()
    return Stage((0.8, 1.4, 2.9), (0, 0.5, 0), [(model, Finish((0.8, 0.6, 0.4), 0)), floor(0.6)])


def million(_shared: Path) -> Stage:
    model = rippled_torus(1_000_000).smoothed()
    return Stage((0, 2.6, 2.9), (0, 0.3, 0), [(model, Finish((0.3, 0.6, 0.8), 0.2)), floor(0)])


def mirrors(_shared: Path) -> Stage:
    """A cloud of small mirror balls and mirror shards, which scatters every packet."""
    rng = random.Random(1)

    def near(centre: Vec, reach: float) -> Vec:
        x, y, z = (c + rng.uniform(-reach, reach) for c in centre)
        return x, y, z

    origin: Vec = (0, 0, 0)
    centres = [near(origin, 1.5) for _ in range(6000)]
    points = [near(centre, 0.07) for centre in centres for _ in range(3)]
    shards = Mesh(points, [(i, i + 1, i + 2) for i in range(0, len(points), 3)])
    return Stage((0.4, 0.6, 4.2), origin, [(shards, Finish((0.6, 0.8, 0.9), 0.8))],
                 [(near(origin, 1.5), 0.035) for _ in range(6000)])


STAGES = {"bunny": bunny, "million": million, "mirrors": mirrors}


def make(name: str, shared: Path, folder: Path) -> tuple[Path, Path]:
    """The scene and its POV-Ray twin, written unless they are there already."""
    scene, pov = folder / f"{name}.json", folder / f"{name}.pov"
    if not scene.exists():
        folder.mkdir(parents=True, exist_ok=True)
        stage = STAGES[name](shared)
        stage.save_pov(pov)
        stage.save_json(scene)
    return scene, pov
