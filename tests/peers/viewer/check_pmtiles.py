"""Reads every unpacked archive in a folder with an independent reader, Python's pmtiles."""
import base64
import gzip
import json
import math
import pathlib
import sys

from pmtiles.reader import MemorySource, Reader, all_tiles
from pmtiles.tile import Compression, TileType, zxy_to_tileid


def corner(z, x, y):
    return x / 2**z * 360 - 180, math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * y / 2**z))))


def check(path, entry):
    """Holds the header and the metadata to the tiles, and returns those."""
    source = MemorySource(path.read_bytes())
    header, metadata = Reader(source).header(), Reader(source).metadata()
    tiles = dict(all_tiles(source))
    is_vector = entry["format"] == "pbf"
    assert header["tile_type"] == (TileType.MVT if is_vector else TileType.PNG)
    assert header["tile_compression"] == (Compression.GZIP if is_vector else Compression.NONE)
    assert header["addressed_tiles_count"] == len(tiles) == entry["tiles"]
    assert header["tile_contents_count"] == len(set(tiles.values()))
    assert (header["min_zoom"], header["max_zoom"]) == (min(tiles)[0], max(tiles)[0])
    by_id = sorted(tiles, key=lambda place: zxy_to_tileid(*place))
    in_order = b"".join(dict.fromkeys(tiles[place] for place in by_id))
    assert header["clustered"]
    assert source(header["tile_data_offset"], header["tile_data_length"]) == in_order
    lons, lats = zip(*(corner(z, x + step, y + step) for z, x, y in tiles for step in (0, 1)))
    edges = {"min_lon": min(lons), "min_lat": min(lats), "max_lon": max(lons), "max_lat": max(lats)}
    assert all(abs(header[f"{name}_e7"] / 1e7 - edge) < 1e-6 for name, edge in edges.items())
    assert [layer["id"] for layer in metadata.get("vector_layers", [])] == entry["layers"]
    assert bool(entry["layers"]) == is_vector
    assert metadata.get("attribution") == entry["attribution"]
    assert Reader(source).get(*max(tiles)) == tiles[max(tiles)]
    print(f"pmtiles reads {len(tiles)} tiles in {path.parts[-3]}/{entry['path']}")
    return {(place, gzip.decompress(data) if is_vector else data) for place, data in tiles.items()}


work, held = pathlib.Path(sys.argv[1]), {}
for manifest in sorted(work.glob("*/manifest.json")):
    entries = json.loads(manifest.read_text())["sources"]
    sets = [check(manifest.parent / entry["path"], entry) for entry in entries]
    held[manifest.parent.name] = set().union(*sets)
for name in ("styled", "bare"):
    listed = json.loads((work / f"{name}.json").read_text())["tiles"]
    expected = {((t["z"], t["x"], t["y"]), base64.b64decode(t["data"])) for t in listed}
    assert held[name] == expected
