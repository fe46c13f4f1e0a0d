"""Meshes from simple recipes, and a writer for them."""

import math
from dataclasses import dataclass, field
from pathlib import Path

Vec = tuple[float, float, float]
Profile = list[tuple[float, float]]


def cross(a: Vec, b: Vec) -> Vec:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def minus(a: Vec, b: Vec) -> Vec:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def dot(a: Vec, b: Vec) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def unit(a: Vec) -> Vec:
    length = math.sqrt(dot(a, a)) or 1
    return a[0] / length, a[1] / length, a[2] / length


@dataclass
class Solid:
    """Triangles, counter-clockwise from outside."""

    triangles: list[tuple[Vec, Vec, Vec]] = field(default_factory=list)

    def __add__(self, other: "Solid") -> "Solid":
        return Solid(self.triangles + other.triangles)

    def moved(self, by: Vec) -> "Solid":
        back = minus((0, 0, 0), by)
        return Solid([(minus(a, back), minus(b, back), minus(c, back)) for a, b, c in self.triangles])

    def save(self, path: Path, crease_degrees: float = 40) -> None:
        """Writes an OBJ whose normals are smooth across edges gentler than the crease angle."""
        def rounded(v: Vec, digits: int) -> Vec:
            return round(v[0], digits) + 0.0, round(v[1], digits) + 0.0, round(v[2], digits) + 0.0

        faces = [[rounded(p, 5) for p in triangle] for triangle in self.triangles]
        faces = [face for face in faces if len(set(face)) == 3]
        facing = [unit(cross(minus(b, a), minus(c, a))) for a, b, c in faces]
        around: dict[Vec, list[tuple[Vec, float]]] = {}
        for face, normal in zip(faces, facing):
            for i, point in enumerate(face):
                cosine = dot(unit(minus(face[i - 1], point)), unit(minus(face[i - 2], point)))
                around.setdefault(point, []).append((normal, math.acos(max(-1, min(1, cosine)))))

        points = {point: i + 1 for i, point in enumerate(around)}
        normals: dict[Vec, int] = {}
        lines = []
        for face, own in zip(faces, facing):
            corners = []
            for point in face:
                near = [(n, w) for n, w in around[point] if dot(n, own) >= math.cos(math.radians(crease_degrees))]
                x, y, z = (sum(n[axis] * weight for n, weight in near) for axis in range(3))
                index = normals.setdefault(rounded(unit((x, y, z)), 3), len(normals) + 1)
                corners.append(f"{points[point]}//{index}")
            lines.append("f " + " ".join(corners))
        header = ["v %g %g %g" % p for p in points] + ["vn %g %g %g" % n for n in normals]
        path.write_text("\n".join(header + lines) + "\n")


def skin(rings: list[list[Vec]]) -> Solid:
    """Joins closed rings of equal length, each counter-clockwise as seen from the next."""
    solid = Solid()
    for below, above in zip(rings, rings[1:]):
        for i in range(len(below)):
            solid.triangles += [(below[i - 1], below[i], above[i]), (below[i - 1], above[i], above[i - 1])]
    return solid


def lathe(profile: Profile, sides: int = 36, phase: float = 0) -> Solid:
    """Turns (radius, height) pairs, from the bottom up, about Y."""
    angles = [math.tau * (i + phase) / sides for i in range(sides)]
    return skin([[(r * math.sin(a), y, r * math.cos(a)) for a in angles] for r, y in profile])


def arc(radius: float, height: float, across: float, up: float, start: float, end: float, steps: int) -> Profile:
    """Part of an ellipse about (radius, height), between angles in degrees above the horizontal."""
    angles = [math.radians(start + (end - start) * i / steps) for i in range(steps + 1)]
    return [(radius + across * math.cos(a), height + up * math.sin(a)) for a in angles]


def ball(centre: Vec, across: float, up: float, sides: int = 10) -> Solid:
    return lathe(arc(0, 0, across, up, -90, 90, sides * 2 // 3), sides).moved(centre)


def block(centre: Vec, size: Vec) -> Solid:
    x, y, z = (side / 2 for side in size)
    square = [(-x, z), (x, z), (x, -z), (-x, -z)]
    return skin([[(a * k, h, b * k) for a, b in square] for k, h in ((0, -y), (1, -y), (1, y), (0, y))]).moved(centre)


def spline(keys: list[tuple[float, ...]], steps: int) -> list[tuple[float, ...]]:
    """A Catmull-Rom curve through the keys."""
    padded = [keys[0], *keys, keys[-1]]
    return [
        tuple(b + t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))) / 2
              for a, b, c, d in zip(*padded[i:i + 4]))
        for i in range(len(keys) - 1) for t in (k / steps for k in range(steps))
    ] + [keys[-1]]
