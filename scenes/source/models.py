"""The bundled models. A chess piece stands on the origin, on a square of side 1."""

import math

from solids import Profile, Solid, Vec, arc, ball, block, lathe, skin, spline


def foot(radius: float) -> Profile:
    return [(0, 0), (radius, 0), (radius, 0.04), *arc(radius - 0.05, 0.095, 0.05, 0.05, -60, 80, 5),
            *arc(radius - 0.1, 0.175, 0.03, 0.028, -80, 80, 4)]


def stem(radius: float, waist: float, top: float) -> Profile:
    return [(waist + (radius - 0.11 - waist) * (1 - i / 9) ** 2.6, 0.21 + (top - 0.21) * i / 9) for i in range(10)]


def collar(radius: float, height: float) -> Profile:
    return arc(radius - 0.025, height, 0.025, 0.022, -90, 90, 4)


def pawn() -> Solid:
    return lathe(foot(0.29) + stem(0.29, 0.075, 0.5) + collar(0.165, 0.53) + arc(0, 0.69, 0.15, 0.15, -62, 90, 11))


def rook() -> Solid:
    tower = lathe(foot(0.33) + stem(0.33, 0.165, 0.68) + collar(0.215, 0.705)
                  + [(0.2, 0.735), (0.24, 0.78), (0.24, 0.88), (0.165, 0.88), (0.165, 0.84), (0, 0.84)])
    for merlon in range(6):
        rings: list[list[Vec]] = []
        for step, size in [(0, 0), (0, 1), (1, 1), (2, 1), (3, 1), (4, 1), (4, 0)]:
            a = math.tau * (merlon * 6 + step) / 36
            section = [(0.2025 + r * 0.0375 * size, 0.93 + y * 0.05 * size)
                       for r, y in ((1, -1), (-1, -1), (-1, 1), (1, 1))]
            rings.append([(r * math.sin(a), y, r * math.cos(a)) for r, y in section])
        tower += skin(rings)
    return tower


def bishop() -> Solid:
    mitre = [(r, y) for r, y in spline([(0.08, 0.8), (0.15, 0.89), (0.155, 0.99), (0.1, 1.11), (0.025, 1.2)], 4)]
    return lathe(foot(0.32) + stem(0.32, 0.08, 0.68) + collar(0.19, 0.705) + collar(0.13, 0.765) + mitre
                 + arc(0, 1.235, 0.045, 0.042, -55, 90, 5))


def queen() -> Solid:
    body = lathe(foot(0.36) + stem(0.36, 0.095, 0.9) + collar(0.22, 0.925) + collar(0.16, 0.985)
                 + [(0.11, 1.02), (0.12, 1.1), (0.15, 1.2), (0.21, 1.31), (0.17, 1.31)]
                 + arc(0, 1.29, 0.15, 0.1, 15, 75, 4) + arc(0, 1.435, 0.052, 0.052, -55, 90, 5))
    for i in range(9):
        body += ball((0.195 * math.sin(math.tau * i / 9), 1.33, 0.195 * math.cos(math.tau * i / 9)), 0.034, 0.04)
    return body


def king() -> Solid:
    body = lathe(foot(0.37) + stem(0.37, 0.105, 0.96) + collar(0.23, 0.985) + collar(0.17, 1.045)
                 + [(0.12, 1.08), (0.135, 1.17), (0.165, 1.27), (0.205, 1.36)]
                 + arc(0, 1.37, 0.2, 0.06, 5, 70, 4) + collar(0.075, 1.445) + [(0, 1.467)])
    return body + block((0, 1.59, 0), (0.075, 0.26, 0.06)) + block((0, 1.615, 0), (0.23, 0.075, 0.056))


def knight() -> Solid:
    """A horse's neck and head, facing +X, lofted through sections that fan round from chest to muzzle."""
    # Each section: a point on the crest or face, a point on the throat or jaw, and half the thickness.
    sections = spline([
        (-0.2, 0.19, 0.2, 0.19, 0.15), (-0.235, 0.32, 0.235, 0.3, 0.15), (-0.265, 0.5, 0.17, 0.45, 0.135),
        (-0.26, 0.7, 0.07, 0.59, 0.11), (-0.2, 0.88, 0.03, 0.68, 0.1), (-0.07, 1.0, 0.06, 0.69, 0.11),
        (0.08, 1.0, 0.13, 0.68, 0.115), (0.21, 0.91, 0.19, 0.69, 0.09), (0.32, 0.81, 0.245, 0.655, 0.066),
        (0.405, 0.745, 0.3, 0.6, 0.072), (0.425, 0.69, 0.345, 0.595, 0.055), (0.395, 0.635, 0.394, 0.634, 0),
    ], 4)
    rings: list[list[Vec]] = []
    for back_x, back_y, front_x, front_y, half in sections:
        ring: list[Vec] = []
        for i in range(24):
            s, c = math.sin(math.tau * i / 24), math.cos(math.tau * i / 24)
            t = 0.5 + 0.5 * math.copysign(abs(s) ** 0.8, s)
            ring.append((back_x + (front_x - back_x) * t, back_y + (front_y - back_y) * t,
                         half * math.copysign(abs(c) ** 0.8, c)))
        rings.append(ring)
    horse = lathe(foot(0.33) + [(0, 0.205)]) + skin(rings)

    mane: list[list[Vec]] = []
    crest = spline([s[:4] for s in sections[2:22]], 2)
    for i, (x, y, front_x, front_y) in enumerate(crest):
        length = math.hypot(x - front_x, y - front_y)
        dx, dy = (x - front_x) / length, (y - front_y) / length
        out = (0.075 if i % 2 else 0.055) * math.sin(math.pi * i / (len(crest) - 1)) ** 0.4
        mane.append([(x + dx * reach, y + dy * reach, z * min(out * 20, 1))
                     for reach, z in ((out, 0.018), (-0.04, 0.045), (-0.04, -0.045), (out, -0.018))])
    horse += skin(mane)
    for side in (-1, 1):
        ear = lathe([(0, 0), (0.036, 0.02), (0.043, 0.07), (0.028, 0.13), (0, 0.19)], 10)
        horse += ear.moved((0.0, 0.94, 0.058 * side))
        horse += ball((0.15, 0.885, 0.083 * side), 0.024, 0.022) + ball((0.385, 0.715, 0.046 * side), 0.022, 0.022)
    return horse


def cone() -> Solid:
    """160 triangles."""
    return lathe([(0, 0), (1, 0), (0.5, 1), (0, 2)], 40)


def tumbler() -> Solid:
    return lathe([(0, 0), (0.68, 0), (0.73, 0.05), (0.92, 1.9), (0.9, 1.93), (0.87, 1.93), (0.85, 1.9), (0.68, 0.33),
                  (0.64, 0.28), (0, 0.28)], 64)


def prism() -> Solid:
    return lathe([(0, 0), (1, 0), (1, 1), (0, 1)], 3)


def gem() -> Solid:
    """A brilliant cut, point down on the origin."""
    def ring(radius: float, height: float, phase: float) -> list[Vec]:
        return [(radius * math.sin(math.tau * (i + phase) / 8), height, radius * math.cos(math.tau * (i + phase) / 8))
                for i in range(8)]

    table, stars, lower = ring(0.55, 1.19, 0), ring(0.78, 1.0855, 0.5), ring(0.3, 0.2384, 0.5)
    mains, halves = ring(1, 0.86, 0), ring(1, 0.86, 0.5)
    solid = Solid()
    for i in range(8):
        k = (i + 1) % 8
        solid.triangles += [
            ((0, 1.19, 0), table[i], table[k]), (table[i], stars[i], table[k]),
            (table[i], stars[i - 1], mains[i]), (table[i], mains[i], stars[i]),
            (stars[i], mains[i], halves[i]), (stars[i], halves[i], mains[k]),
            (lower[i], halves[i], mains[i]), (lower[i], mains[k], halves[i]),
            ((0, 0, 0), mains[i], lower[i - 1]), ((0, 0, 0), lower[i], mains[i]),
        ]
    return solid


SMOOTH = {"pawn": pawn, "rook": rook, "knight": knight, "bishop": bishop, "queen": queen, "king": king, "cone": cone}
