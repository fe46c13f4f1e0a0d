"""The bundled textures, as PNG files."""

import math
import random
import struct
import zlib
from collections.abc import Callable
from pathlib import Path

Color = tuple[float, float, float]
LATTICE = [random.Random(i).random() for i in range(4096)]


def save(path: Path, width: int, height: int, color_at: Callable[[float, float], Color]) -> None:
    """`color_at` takes u and v, with v = 0 at the bottom, and gives sRGB from 0 to 255."""
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    rows = b"".join(
        b"\0" + bytes(max(0, min(255, round(c)))
                      for x in range(width) for c in color_at((x + 0.5) / width, 1 - (y + 0.5) / height))
        for y in range(height))
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))
                     + chunk(b"IDAT", zlib.compress(rows, 9)) + chunk(b"IEND", b""))


def mix(a: Color, b: Color, t: float) -> Color:
    t = max(0.0, min(1.0, t))
    return a[0] + (b[0] - a[0]) * t, a[1] + (b[1] - a[1]) * t, a[2] + (b[2] - a[2]) * t


def noise(x: float, y: float, z: float, octaves: int) -> float:
    """Value noise from about 0 to 1."""
    total = 0.0
    for octave in range(octaves):
        place = [c * 2 ** octave + 7.3 * octave for c in (x, y, z)]
        i, j, k = (math.floor(c) for c in place)
        u, v, w = ((c % 1) ** 2 * (3 - 2 * (c % 1)) for c in place)
        total += sum(LATTICE[((i + a) * 73 + (j + b) * 1013 + (k + c) * 2357) % 4096]
                     * (u if a else 1 - u) * (v if b else 1 - v) * (w if c else 1 - w)
                     for a in (0, 1) for b in (0, 1) for c in (0, 1)) / 2 ** (octave + 1)
    return total


def planet(u: float, v: float) -> Color:
    ring = math.sin(math.pi * v)
    x, y, z = ring * math.sin(math.tau * u), math.cos(math.pi * v), ring * math.cos(math.tau * u)
    land = noise(2 * x, 2 * y, 2 * z, 6) - 0.52
    ground = mix(mix((214, 196, 140), (62, 128, 58), land * 45), (128, 98, 66), land * 9 - 0.6)
    color = mix(mix((12, 48, 116), (46, 150, 190), 1 + land * 9), ground, land * 400)
    return mix(color, (244, 247, 250), (abs(y) + land * 0.5 - 0.9) * 60)


def tiles(u: float, v: float) -> Color:
    """One tile of an eight-pointed star pattern, which repeats."""
    x, y = abs(u - 0.5), abs(v - 0.5)
    star = min(max(x, y), (x + y) / math.sqrt(2))
    color = mix((24, 92, 128), (240, 228, 200), (0.36 - star) * 200)
    for edge, inner in ((0.33, (196, 72, 48)), (0.22, (240, 228, 200)), (0.195, (226, 168, 52)), (0.09, (20, 48, 84))):
        color = mix(color, inner, (edge - star) * 200)
    return mix(color, (226, 168, 52), (0.09 - math.hypot(0.5 - x, 0.5 - y)) * 200)


def wood(u: float, v: float) -> Color:
    """Four planks, which repeat."""
    plank, across = divmod(v * 4, 1)
    grain = noise(0.5 * math.sin(math.tau * u) + plank * 9, 0.5 * math.cos(math.tau * u), across * 9, 4)
    color = mix((88, 54, 32), (150, 102, 60), grain * 1.3 - 0.3 + 0.25 * LATTICE[int(plank)])
    return mix((40, 24, 14), color, min(across, 1 - across) * 60)
