"""Sees that no name in MapLibre's style specification is taken for one that only Mapbox knows.

usage: check_names.py TAPDIFF SPECIFICATION.json FOLDER
"""
import json
import pathlib
import subprocess
import sys

tapdiff, reference, folder = sys.argv[1:]
names = json.loads(pathlib.Path(reference).read_text())
layers = [
    {"id": kind, "type": kind, **{group: names[f"{group}_{kind}"] for group in ("layout", "paint")}}
    for kind in names["layer"]["type"]["values"]
]
for operator in names["expression_name"]["values"]:
    layers.append({"id": operator, "type": "fill", "filter": [operator]})
members = {name: {"type": "any"} for name in names["$root"] if name not in ("sprite", "glyphs")}
bundle = json.loads(pathlib.Path(folder, "empty.json").read_text())
bundle["style"] = {**members, "sources": {}, "layers": layers}
path = pathlib.Path(folder, "names.json")
path.write_text(json.dumps(bundle))
report = json.loads(subprocess.check_output([tapdiff, "check", path, "--format", "json"]))
codes = [finding["code"] for finding in report["files"][0]["findings"]]
assert codes == ["empty-map"], report
