// Opens the viewer of every unpacked archive in a folder, from disk and from a server on loopback.

import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { withBrowser, withPage } from "../../browser/browser.mjs";

const work = process.argv[2];
const names = readdirSync(work).filter((name) => existsSync(join(work, name, "viewer.html")));
assert(["styled", "bare", "large"].every((name) => names.includes(name)));
/** These have a test of their own. */
const SPECIAL = ["unequipped", "foreign", "overlays", "empty"];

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
async function drawn(page, shot) {
  await page.waitForSelector("body[data-state=idle]", { timeout: 60_000 });
  await page.screenshot({ path: join(work, `${shot}.png`) });
  const layers = await page.evaluate(() => map.queryRenderedFeatures().map((f) => f.layer.id));
  assert(layers.length > 0, `${shot}: nothing is drawn`);
  console.log(`${shot}: ${layers.length} features drawn`);
  return layers.sort();
}

const onDisk = (name) => pathToFileURL(join(work, name, "viewer.html"));
const textOf = (page, selector) => page.$eval(selector, (element) => element.textContent);

const textsOf = (page, selector) =>
  page.$$eval(selector, (elements) => elements.map((element) => element.textContent));
const layersDrawn = async (page, shot) => [...new Set(await drawn(page, shot))];

/** Runs `act`, and marks the page as idle again when the map has drawn the result. */
async function change(page, act) {
  await page.evaluate(() => delete document.body.dataset.state);
  await act();
  await page.evaluate(async () => {
    map.triggerRepaint();
    await map.once("idle");
    document.body.dataset.state = "idle";
  });
}

/** The red, green and blue at the middle of the map. */
const middleColour = (page) =>
  page.evaluate(() => {
    const pixel = new OffscreenCanvas(1, 1).getContext("2d");
    const canvas = map.redraw().getCanvas();
    pixel.drawImage(canvas, -canvas.width / 2, -canvas.height / 2);
    return [...pixel.getImageData(0, 0, 1, 1).data.slice(0, 3)];
  });

async function testForeignStyle(page) {
  await page.waitForSelector("#problems summary", { visible: true }).then((title) => title.click());
  const kept = ["buoy", "expression", "ferries", "land", "lit", "old", "property"];
  assert.deepEqual(await layersDrawn(page, "foreign"), kept);
  const problems = await textsOf(page, "#problem-list li");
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
  assert.equal(await page.$("img"), null);

  // Only zoom 4 was captured here. What is cut out of it is styled for the zoom on show.
  await change(page, () => page.evaluate(() => void map.jumpTo({ center: [11, 11.2], zoom: 7 })));
  assert.deepEqual(await layersDrawn(page, "enlarged"), ["deep", "ferries", "land", "lit", "old"]);

  await page.evaluate(() => void map.addSource("lost", { type: "geojson", data: "data:,oops" }));
  await page.waitForFunction(() => document.querySelectorAll("#problem-list li").length === 8);
}

async function testOverlays(page) {
  const plain = ["plain/wrecks/circle", "plain/wrecks/fill", "plain/wrecks/line"];
  assert.deepEqual(await layersDrawn(page, "overlays"), plain);
  const names = ["wrecks", "chart.example.org", "sea.example.org"];
  assert.deepEqual(await textsOf(page, "#layers label"), names);
  // Both are opaque. Together they show half and half, and each alone shows as it is.
  const [seaColour, chartColour] = [
    [170, 210, 230],
    [240, 230, 200],
  ];
  const isBlend = (value, at) => Math.abs(value - (seaColour[at] + chartColour[at]) / 2) <= 1;
  assert((await middleColour(page)).every(isBlend));
  const [, chart, sea] = await page.$$("#layers input");
  for (const [box, left] of [
    [chart, seaColour],
    [sea, chartColour],
  ]) {
    await change(page, () => box.click());
    assert.deepEqual(await middleColour(page), left);
    await change(page, () => box.click());
    assert((await middleColour(page)).every(isBlend));
  }
  assert.deepEqual(await textsOf(page, "#problem-list li"), []);
}

async function testEmpty(page) {
  await page.waitForSelector("#notice", { visible: true });
  assert.match(await textOf(page, "#message"), /nothing to draw/);
}

async function chooseFolder(page, folder) {
  await (await page.waitForSelector("#folder", { visible: true })).uploadFile(join(work, folder));
}

await withBrowser(
  async (browser) => {
    const visit = (name, shot) => (origin) =>
      withPage(browser, `${origin}${name}/viewer.html`, (page) => drawn(page, shot), {
        allow: (url) => url.startsWith(origin),
      });

    await withPage(browser, onDisk("foreign"), testForeignStyle);
    await withPage(browser, onDisk("overlays"), testOverlays);
    await withPage(browser, onDisk("empty"), testEmpty);

    for (const name of names.filter((name) => !SPECIAL.includes(name))) {
      const fromDisk = await withPage(browser, onDisk(name), async (page) => {
        if (name === "large") {
          await chooseFolder(page, "bare");
          await page.waitForFunction(() => document.body.innerText.includes("has no tiles/"));
          await page.screenshot({ path: join(work, "large-asking.png") });
          await chooseFolder(page, "large");
        }
        return drawn(page, name);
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

    const inspect = async (page) => {
      assert.deepEqual(await layersDrawn(page, "styled-2x"), ["ferries", "land", "towns"]);
      assert(await page.evaluate(() => window.map.hasImage("dot")));
      assert.match(await page.title(), /^Isles <\/script><img /);
      assert.equal(await textOf(page, "#about summary"), await page.title());
      assert.equal(await textOf(page, "#attribution"), "© Isles");
      assert.equal(await page.$("img, b"), null);
      const licences = /Redistribution and use[^]*Protomaps[^]*Permission is hereby granted/;
      assert.match(await textOf(page, "#about"), licences);
      assert.deepEqual(await textsOf(page, "#problem-list li"), [
        'The source "absent" was not captured, so its layers are not drawn.',
      ]);
    };
    await withPage(browser, onDisk("styled"), inspect, { scale: 2 });

    // A viewer made without its libraries asks a CDN for them. The cache answers in its place.
    const CDN = /^https:\/\/unpkg\.com\/(.+)@(.+)\/dist\/(.+)$/;
    const openUnequipped = async (page) => {
      await page.setRequestInterception(true);
      page.on("request", (request) => {
        const cached = request.url().match(CDN)?.slice(1).join("-");
        if (!cached) return request.continue();
        const body = readFileSync(join(work, "cache/tapdiff/viewer", cached));
        const contentType = cached.endsWith(".css") ? "text/css" : "text/javascript";
        request.respond({ body, contentType, headers: { "Access-Control-Allow-Origin": "*" } });
      });
      await page.goto(String(onDisk("unequipped")));
      await drawn(page, "unequipped");
    };
    const allow = (url) => CDN.test(url) || url.startsWith("file:");
    await withPage(browser, "about:blank", openUnequipped, { allow });
  },
  { webgl: true },
);
