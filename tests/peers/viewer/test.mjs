// Opens the viewer of every unpacked archive in a folder, from disk and from a server on loopback.

/* global map */

import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { withChromium } from "../../browser/chromium.mjs";

const work = process.argv[2];
const names = readdirSync(work).filter((name) => existsSync(join(work, name, "viewer.html")));
assert(["styled", "bare", "large"].every((name) => names.includes(name)));
/** These have a test of their own. */
const SPECIAL = ["unequipped", "foreign", "overlays", "empty"];
const CDN = /^https:\/\/unpkg\.com\/(.+)@(.+)\/dist\/(.+)$/;

/** Runs `visit` with the server's address, and gives the Range of each request for tiles. */
async function served(takesRanges, visit) {
  const ranges = [];
  const server = createServer((request, response) => {
    const file = readFileSync(join(work, new URL(request.url, "http://x").pathname));
    const range = takesRanges ? request.headers.range : undefined;
    const [, start, end] = range?.match(/bytes=(\d+)-(\d+)/)?.map(Number) ?? [];
    if (request.url.endsWith(".pmtiles")) ranges.push(request.headers.range);
    if (start === undefined) return response.end(file);
    const part = file.subarray(start, end + 1);
    const given = `bytes ${start}-${start + part.length - 1}/${file.length}`;
    response.writeHead(206, { "Content-Range": given }).end(part);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    await visit(`http://127.0.0.1:${server.address().port}/`);
  } finally {
    server.close().closeAllConnections();
  }
  return ranges;
}

/** Waits for the map, and gives the layer of each feature that it drew. */
async function drawn(tab, shot) {
  await tab.until(() => document.body.dataset.state === "idle");
  await tab.screenshot(join(work, `${shot}.png`));
  const layers = await tab.run(() => map.queryRenderedFeatures().map((f) => f.layer.id));
  assert(layers.length > 0, `${shot}: nothing is drawn`);
  console.log(`${shot}: ${layers.length} features drawn`);
  return layers.sort();
}

const onDisk = (name) => pathToFileURL(join(work, name, "viewer.html"));
const textOf = (tab, selector) => tab.run((it) => document.querySelector(it).textContent, selector);
const textsOf = (tab, selector) =>
  tab.run((it) => [...document.querySelectorAll(it)].map((found) => found.textContent), selector);
const layersDrawn = async (tab, shot) => [...new Set(await drawn(tab, shot))];

/** Runs `act`, and marks the page as idle again when the map has drawn the result. */
async function change(tab, act) {
  await tab.run(() => delete document.body.dataset.state);
  await act();
  await tab.run(async () => {
    map.triggerRepaint();
    await map.once("idle");
    document.body.dataset.state = "idle";
  });
}

/** The red, green and blue at the middle of the map. */
const middleColour = (tab) =>
  tab.run(() => {
    const pixel = new OffscreenCanvas(1, 1).getContext("2d");
    const canvas = map.redraw().getCanvas();
    pixel.drawImage(canvas, -canvas.width / 2, -canvas.height / 2);
    return [...pixel.getImageData(0, 0, 1, 1).data.slice(0, 3)];
  });

async function testForeignStyle(tab) {
  await tab.waitFor("#problems summary");
  await tab.click("#problems summary");
  const kept = ["buoy", "expression", "ferries", "land", "lit", "old", "property"];
  assert.deepEqual(await layersDrawn(tab, "foreign"), kept);
  const problems = await textsOf(tab, "#problem-list li");
  assert.deepEqual(
    problems.map((problem) => problem.split(". ")[0]),
    [
      'Left out the state "broken"',
      '"dynamic" is left out of the source "buoy"',
      '"</script><img src="https://example.org/x" onerror="alert(1)">" is left out of the layer ' +
        '"property"',
      '"circle-radius" is left out of the layer "expression"',
      'Left out the layer "filter"',
      'Left out the layer "type"',
      '"anchor" is left out of the light',
    ],
  );
  assert.deepEqual(await textsOf(tab, "img"), []);

  // Only zoom 4 was captured here. What is cut out of it is styled for the zoom on show.
  await change(tab, () => tab.run(() => void map.jumpTo({ center: [11, 11.2], zoom: 7 })));
  assert.deepEqual(await layersDrawn(tab, "enlarged"), ["deep", "ferries", "land", "lit", "old"]);

  await tab.run(() => void map.addSource("lost", { type: "geojson", data: "data:,oops" }));
  await tab.until(() => document.querySelectorAll("#problem-list li").length === 8);
}

async function testOverlays(tab) {
  const plain = ["plain/wrecks/circle", "plain/wrecks/fill", "plain/wrecks/line"];
  assert.deepEqual(await layersDrawn(tab, "overlays"), plain);
  const names = ["wrecks", "chart.example.org", "sea.example.org"];
  assert.deepEqual(await textsOf(tab, "#layers label"), names);
  // Both are opaque. Together they show half and half, and each alone shows as it is.
  const [seaColour, chartColour] = [
    [170, 210, 230],
    [240, 230, 200],
  ];
  const isBlend = (value, at) => Math.abs(value - (seaColour[at] + chartColour[at]) / 2) <= 1;
  assert((await middleColour(tab)).every(isBlend));
  const [, chart, sea] = await tab.driver.findElements({ css: "#layers input" });
  for (const [box, left] of [
    [chart, seaColour],
    [sea, chartColour],
  ]) {
    await change(tab, () => box.click());
    assert.deepEqual(await middleColour(tab), left);
    await change(tab, () => box.click());
    assert((await middleColour(tab)).every(isBlend));
  }
  assert.deepEqual(await textsOf(tab, "#problem-list li"), []);
}

async function testEmpty(tab) {
  await tab.waitFor("#notice");
  assert.match(await textOf(tab, "#message"), /nothing to draw/);
}

async function chooseFolder(tab, folder) {
  await tab.waitFor("#folder");
  await tab.pick([join(work, folder)]);
}

/** A viewer made without its libraries asks a CDN for them. The cache answers in its place. */
async function testUnequipped(tab) {
  const bidi = await tab.driver.getBidi();
  bidi.on("network.beforeRequestSent", ({ isBlocked, request: { request, url } }) => {
    if (!isBlocked) return;
    const cached = url.match(CDN).slice(1).join("-");
    const value = readFileSync(join(work, "cache/tapdiff/viewer", cached), "base64");
    const header = (name, value) => ({ name, value: { type: "string", value } });
    const headers = [
      header("Content-Type", cached.endsWith(".css") ? "text/css" : "text/javascript"),
      header("Access-Control-Allow-Origin", "*"),
    ];
    const params = { request, statusCode: 200, headers, body: { type: "base64", value } };
    bidi.send({ method: "network.provideResponse", params });
  });
  const urlPatterns = [{ type: "pattern", hostname: "unpkg.com" }];
  const params = { phases: ["beforeRequestSent"], urlPatterns };
  await bidi.send({ method: "network.addIntercept", params });
  // While `driver.get` waits for the page, the driver would pass on no answer.
  const [context, url] = [await tab.driver.getWindowHandle(), onDisk("unequipped")];
  await bidi.send({
    method: "browsingContext.navigate",
    params: { context, url, wait: "complete" },
  });
  await drawn(tab, "unequipped");
}

async function testViewers(open) {
  const visit = (name, shot) => (origin) =>
    open(`${origin}${name}/viewer.html`, (tab) => drawn(tab, shot), {
      allow: new RegExp(`^${origin}`),
    });

  await open(onDisk("foreign"), testForeignStyle);
  await open(onDisk("overlays"), testOverlays);
  await open(onDisk("empty"), testEmpty);

  for (const name of names.filter((name) => !SPECIAL.includes(name))) {
    const fromDisk = await open(onDisk(name), async (tab) => {
      if (name === "large") {
        await chooseFolder(tab, "bare");
        await tab.until(() => document.body.innerText.includes("has no tiles/"));
        await tab.screenshot(join(work, "large-asking.png"));
        await chooseFolder(tab, "large");
      }
      return drawn(tab, name);
    });
    const ranges = await served(true, async (origin) => {
      assert.deepEqual(await visit(name, `${name}-served`)(origin), fromDisk);
    });
    assert(ranges.every(Boolean), `${name}: ${ranges}`);
    assert(
      ranges.some((range) => !range.startsWith("bytes=0-")),
      `${name}: ${ranges}`,
    );
  }

  for (const name of ["styled", "large"]) {
    await served(false, visit(name, `${name}-without-ranges`));
  }

  const inspect = async (tab) => {
    assert.deepEqual(await layersDrawn(tab, "styled-2x"), ["ferries", "land", "towns"]);
    assert(await tab.run(() => window.map.hasImage("dot")));
    assert.match(await tab.driver.getTitle(), /^Isles <\/script><img /);
    assert.equal(await textOf(tab, "#about summary"), await tab.driver.getTitle());
    assert.equal(await textOf(tab, "#attribution"), "© Isles");
    assert.deepEqual(await textsOf(tab, "img, b"), []);
    const licences = /Redistribution and use[^]*Protomaps[^]*Permission is hereby granted/;
    assert.match(await textOf(tab, "#about"), licences);
    assert.deepEqual(await textsOf(tab, "#problem-list li"), [
      'The source "absent" was not captured, so its layers are not drawn.',
    ]);
  };
  await open(onDisk("styled"), inspect, { scale: 2 });

  await open("about:blank", testUnequipped, { allow: new RegExp(`^file:|${CDN.source}`) });
}

await withChromium(testViewers, { webgl: true, width: 1024, height: 700 });
