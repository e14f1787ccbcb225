"""Writes two capture bundles of an invented archipelago into a folder.

styled.json has a style, a sprite, glyphs and markup in its title and attribution. bare.json is
what the extension writes when it cannot reach the map, with tiles enough for leaf directories.
"""
import base64
import json
import pathlib
import struct
import sys
import zlib

MARKUP = '</script><img src="https://example.org/x" onerror="alert(1)">'


def varint(n):
    return bytes([n & 127 | 128]) + varint(n >> 7) if n > 127 else bytes([n])


def field(number, value):
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    return varint(number << 3 | 2) + varint(len(value)) + value


def layer(name, kind, steps, label):
    """One feature, from a start and the steps after it. Kinds 1, 2 and 3 are point, line and polygon."""
    pairs = [b"".join(varint(n << 1 ^ n >> 31) for n in step) for step in steps]
    path = b"\x09" + pairs[0] + (varint(len(pairs) - 1 << 3 | 2) if kind > 1 else b"") + b"".join(pairs[1:])
    feature = field(2, b"\0\0") + field(3, kind) + field(4, path + (b"\x0f" if kind == 3 else b""))
    attributes = field(3, b"name") + field(4, field(1, label.encode()))
    return field(3, field(15, 2) + field(1, name.encode()) + field(2, feature) + attributes + field(5, 4096))


def vector_tile(x, y):
    return (
        layer("land", 3, [(600, 900), (2400, -300), (500, 2200), (-2500, 600)], "")
        + layer("ferries", 2, [(0, 2048), (4096, 0)], "")
        # No glyphs are captured for the Greek letter.
        + layer("towns", 1, [(2048, 1500)], f"Port {x % 50}-{y % 50} Ω")
    )


def png(side, colour):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header, rows = struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0), (b"\0" + bytes(colour) * side) * side
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")


def block_glyphs():
    """Every letter is an 8 x 12 block, inside the 3 pixels of border that the format asks for."""
    bitmap = bytes(255 * (3 <= x < 11 and 3 <= y < 15) for y in range(18) for x in range(14))
    metrics = field(2, bitmap) + field(3, 8) + field(4, 12) + field(5, 0) + field(6, 15) + field(7, 12)
    glyphs = b"".join(field(3, field(1, code) + metrics) for code in range(33, 127))
    return field(1, field(1, b"Blocks") + field(2, b"0-255") + glyphs)


def text(data):
    return base64.b64encode(data).decode()


def tile(source, z, x, y, data, kind):
    return {"z": z, "x": x, "y": y, "source": source, "data": text(data), "format": kind}


def bundle(title, center, zoom, **rest):
    metadata = {"url": "https://example.org/map", "title": title, "capturedAt": "2026-03-01T09:00:00Z"}
    return json.dumps({"version": "1.0", "metadata": metadata, "viewport": {"center": center, "zoom": zoom}, **rest})


def drawn(name, kind, **rest):
    return {"id": name, "type": kind, "source": "isles", "source-layer": name, **rest}


labels = {"text-field": "{name}", "text-font": ["Blocks"], "text-offset": [0, 1.5], "icon-image": "dot"}
style = {
    "version": 8,
    "sprite": "https://example.org/sprite",
    "glyphs": "https://example.org/fonts/{fontstack}/{range}.pbf",
    "sources": {
        "isles": {"type": "vector", "url": "https://example.org/isles.json", "attribution": f"<b>&copy; Isles</b>{MARKUP}"},
        "sea": {"type": "raster", "tiles": ["https://example.org/sea/{z}/{x}/{y}.png"], "tileSize": 256},
        "absent": {"type": "vector", "tiles": ["https://example.org/absent/{z}/{x}/{y}.pbf"]},
    },
    "layers": [
        {"id": "sea", "type": "raster", "source": "sea"},
        drawn("land", "fill", paint={"fill-color": "#cdb"}),
        drawn("ferries", "line"),
        drawn("absent", "line", source="absent"),
        drawn("towns", "symbol", layout=labels),
    ],
}
tiles = [tile("isles", 4, x, y, vector_tile(x, y), "pbf") for x in range(7, 11) for y in range(6, 9)]
# The view lacks most of its images at the higher zoom.
tiles += [tile("sea", 0, 0, 0, png(256, (170, 210, 230)), "png"), tile("sea", 5, 17, 15, png(256, (120, 170, 220)), "png")]
index = json.dumps({"dot": {"x": 0, "y": 0, "width": 12, "height": 12, "pixelRatio": 1}})
resources = {
    "sprites": {"sprite": text(png(12, (200, 40, 40))), "sprite.json": index},
    "glyphs": {"Blocks/0-255.pbf": text(block_glyphs())},
}
recorded = [
    {"z": 10, "x": x, "y": y, "sourceId": "ab"[x % 2], "data": text(vector_tile(x, y)), "format": "pbf",
     "url": f"https://{'ab'[x % 2]}.example.org/10/{x}/{y}.pbf?key=SECRET"}
    for x in range(100, 240) for y in range(300, 440)
]

folder = pathlib.Path(sys.argv[1])
(folder / "styled.json").write_text(bundle(f"Isles {MARKUP}", [20, 10], 4, style=style, tiles=tiles, resources=resources))
(folder / "bare.json").write_text(bundle("Bare isles", [0, 0], 10, style=None, tiles=recorded, resources=[]))
