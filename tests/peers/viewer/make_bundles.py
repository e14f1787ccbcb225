"""Writes captures of an invented archipelago into a folder.

styled.json has a style, a sprite, glyphs and markup in its title and attribution. bare.json is
what the extension writes when it cannot reach the map, with tiles enough for leaf directories.
foreign.json has parts that MapLibre does not know. overlays.har has two sets of images and GeoJSON.
empty.json has nothing.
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
    """One feature, from a start and the steps after it. Kinds 1 to 3: point, line, polygon."""
    pairs = [b"".join(varint(n << 1 ^ n >> 31) for n in step) for step in steps]
    line_to = varint(len(pairs) - 1 << 3 | 2) if kind > 1 else b""
    path = b"\x09" + pairs[0] + line_to + b"".join(pairs[1:])
    feature = field(2, b"\0\0") + field(3, kind) + field(4, path + (b"\x0f" if kind == 3 else b""))
    attributes = field(3, b"name") + field(4, field(1, label.encode()))
    head = field(15, 2) + field(1, name.encode())
    return field(3, head + field(2, feature) + attributes + field(5, 4096))


def vector_tile(x, y):
    return (
        layer("land", 3, [(600, 900), (2400, -300), (500, 2200), (-2500, 600)], "")
        + layer("ferries", 2, [(0, 2048), (4096, 0)], "")
        # No glyphs are captured for the Greek letter.
        + layer("towns", 1, [(2048, 1500)], f"Port {x % 50}-{y % 50} Ω")
    )


def png(side, colour):
    def chunk(kind, data):
        checksum = struct.pack(">I", zlib.crc32(kind + data))
        return struct.pack(">I", len(data)) + kind + data + checksum

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0))
    rows = chunk(b"IDAT", zlib.compress((b"\0" + bytes(colour) * side) * side))
    return b"\x89PNG\r\n\x1a\n" + header + rows + chunk(b"IEND", b"")


def block_glyphs():
    """Every letter is an 8 x 12 block, inside the 3 pixels of border that the format asks for."""
    bitmap = bytes(255 * (3 <= x < 11 and 3 <= y < 15) for y in range(18) for x in range(14))
    metrics = b"".join(field(*pair) for pair in enumerate([bitmap, 8, 12, 0, 15, 12], 2))
    glyphs = b"".join(field(3, field(1, code) + metrics) for code in range(33, 127))
    return field(1, field(1, b"Blocks") + field(2, b"0-255") + glyphs)


def text(data):
    return base64.b64encode(data).decode()


def tile(source, z, x, y, data, kind):
    return {"z": z, "x": x, "y": y, "source": source, "data": text(data), "format": kind}


def bundle(title, center, zoom, **rest):
    metadata = {"url": "https://example.org/map", "title": title, "capturedAt": "2026-03-01T09:00Z"}
    viewport = {"center": center, "zoom": zoom}
    return json.dumps({"version": "1.0", "metadata": metadata, "viewport": viewport, **rest})


def drawn(name, kind, **rest):
    return {"id": name, "type": kind, "source": "isles", "source-layer": name, **rest}


labels = {
    "text-field": "{name}", "text-font": ["Blocks"], "text-offset": [0, 1.5], "icon-image": "dot",
}
credit = f"<b>&copy; Isles</b>{MARKUP}"
style = {
    "version": 8,
    "sprite": "https://example.org/sprite",
    "glyphs": "https://example.org/fonts/{fontstack}/{range}.pbf",
    "sources": {
        "isles": {"type": "vector", "url": "https://example.org/isles.json", "attribution": credit},
        "sea": {"type": "raster", "tiles": ["https://sea.example/{z}/{x}/{y}"], "tileSize": 256},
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
tiles = [
    tile("isles", 4, x, y, vector_tile(x, y), "pbf") for x in range(7, 11) for y in range(6, 9)
]
# The view lacks most of its images at the higher zoom.
tiles.append(tile("sea", 0, 0, 0, png(256, (170, 210, 230)), "png"))
tiles.append(tile("sea", 5, 17, 15, png(256, (120, 170, 220)), "png"))
index = json.dumps({"dot": {"x": 0, "y": 0, "width": 12, "height": 12, "pixelRatio": 1}})
resources = {
    "sprites": {"sprite": text(png(12, (200, 40, 40))), "sprite.json": index},
    "glyphs": {"Blocks/0-255.pbf": text(block_glyphs())},
}
recorded = [
    {"z": 10, "x": x, "y": y, "sourceId": "ab"[x % 2], "data": text(vector_tile(x, y)),
     "format": "pbf", "url": f"https://{'ab'[x % 2]}.example.org/10/{x}/{y}.pbf?key=SECRET"}
    for x in range(100, 240) for y in range(300, 440)
]

# Conversion knows some of these as Mapbox's. Only MapLibre's validator refuses the others.
foreign = {**style, "fog": {}, "light": {"anchor": "moon"}, "projection": {"name": "globe"}}
foreign["state"] = {"wanted": {"default": True}, "broken": None}
foreign["layers"] = [
    {"id": "sky", "type": "sky"},
    drawn("land", "fill", paint={"fill-color": "#cdb", "fill-emissive-strength": 1}),
    drawn("ferries", "line", filter=["all", ["<", ["pitch"], 60], ["has", "name"]], minzoom=3),
    drawn("ferries", "line", id="lit", paint={"line-opacity": ["measure-light", "brightness"]}),
    drawn("towns", "circle", id="property", paint={MARKUP: 1, "circle-color": "#c00"}),
    drawn("towns", "circle", id="expression", paint={"circle-radius": ["*", 2, ["tomorrow"]]}),
    drawn("towns", "circle", id="filter", filter=["==", ["tomorrow"], 1]),
    drawn("towns", "hillshade", id="type"),
    drawn("ferries", "line", id="deep", minzoom=6),
    {"id": "old", "ref": "ferries", "paint": {"line-color": "#00c"}},
    {"id": "buoy", "type": "circle", "source": "buoy", "filter": ["global-state", "wanted"]},
]
point = {"type": "Point", "coordinates": [20, 10]}
buoy = {"type": "geojson", "data": point, "dynamic": True}
foreign["sources"] = {"isles": style["sources"]["isles"], "buoy": buoy}
# One deep tile, far from the view, keeps MapLibre from enlarging the others by itself.
sparse = [item for item in tiles if item["source"] == "isles"]
sparse.append(tile("isles", 9, 0, 0, vector_tile(0, 0), "pbf"))


def response(url, data):
    content = {"text": text(data), "encoding": "base64"}
    return {"request": {"url": url}, "response": {"status": 200, "content": content}}


def feature(kind, coordinates):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": {}, "geometry": geometry}


features = [
    feature("Point", [-20, 20]),
    feature("LineString", [[-60, -30], [0, -20], [60, -40]]),
    feature("Polygon", [[[20, 10], [60, 10], [50, 40], [20, 10]]]),
]
collection = json.dumps({"type": "FeatureCollection", "features": features}).encode()
entries = [
    response("https://example.org/wrecks.geojson", collection),
    response("https://sea.example.org/0/0/0.png", png(256, (170, 210, 230))),
    response("https://chart.example.org/0/0/0.png", png(256, (240, 230, 200))),
]

folder = pathlib.Path(sys.argv[1])
(folder / "overlays.har").write_text(json.dumps({"log": {"entries": entries}}))
bundles = {
    "styled": bundle(f"Isles {MARKUP}", [20, 10], 4, style=style, tiles=tiles, resources=resources),
    "bare": bundle("Bare isles", [0, 0], 10, style=None, tiles=recorded, resources=[]),
    "foreign": bundle("Foreign isles", [20, 10], 4, style=foreign, tiles=sparse),
    "empty": bundle("No isles", [0, 0], 10),
}
for name, content in bundles.items():
    (folder / f"{name}.json").write_text(content)
