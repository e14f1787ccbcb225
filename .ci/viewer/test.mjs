// Opens the viewer of every unpacked archive in a folder, from disk and from a server on loopback.

import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { withBrowser, withPage } from "../browser/browser.mjs";

const work = process.argv[2];
const names = readdirSync(work).filter((name) => existsSync(join(work, name, "viewer.html")));
assert(["styled", "bare", "large"].every((name) => names.includes(name)));

/** Runs `visit` with the server's address, and gives the Range header of each request for tiles. */
async function served(takesRanges, visit) {
  const ranges = [];
  const server = createServer((request, response) => {
    const file = readFileSync(join(work, new URL(request.url, "http://x").pathname));
    const [, start, end] = (takesRanges && request.headers.range?.match(/bytes=(\d+)-(\d+)/)?.map(Number)) || [];
    if (request.url.endsWith(".pmtiles")) ranges.push(request.headers.range);
    if (start === undefined) return response.end(file);
    const part = file.subarray(start, end + 1);
    response.writeHead(206, { "Content-Range": `bytes ${start}-${start + part.length - 1}/${file.length}` }).end(part);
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
  const layers = await page.evaluate(() => window.map.queryRenderedFeatures().map((feature) => feature.layer.id));
  assert(layers.length > 0, `${shot}: nothing is drawn`);
  console.log(`${shot}: ${layers.length} features drawn`);
  return layers.sort();
}

const onDisk = (name) => pathToFileURL(join(work, name, "viewer.html"));
const textOf = (page, selector) => page.$eval(selector, (element) => element.textContent);

async function chooseFolder(page, folder) {
  await (await page.waitForSelector("#folder", { visible: true })).uploadFile(join(work, folder));
}

await withBrowser(async (browser) => {
  const visit = (name, shot) => (origin) =>
    withPage(browser, `${origin}${name}/viewer.html`, (page) => drawn(page, shot), { allow: (url) => url.startsWith(origin) });

  for (const name of names.filter((name) => name !== "unequipped")) {
    const fromDisk = await withPage(browser, onDisk(name), async (page) => {
      if (name === "large") {
        await chooseFolder(page, "bare");
        await page.waitForFunction(() => document.getElementById("message").textContent.includes("has no tiles/"));
        await page.screenshot({ path: join(work, "large-asking.png") });
        await chooseFolder(page, "large");
      }
      return drawn(page, name);
    });
    const ranges = await served(true, async (origin) => assert.deepEqual(await visit(name, `${name}-served`)(origin), fromDisk));
    assert(ranges.every(Boolean) && ranges.some((range) => !range.startsWith("bytes=0-")), `${name}: ${ranges}`);
  }

  for (const name of ["styled", "large"]) await served(false, visit(name, `${name}-without-ranges`));

  const inspect = async (page) => {
    assert.deepEqual([...new Set(await drawn(page, "styled-2x"))], ["ferries", "land", "towns"]);
    assert(await page.evaluate(() => window.map.hasImage("dot")));
    assert.match(await page.title(), /^Isles <\/script><img /);
    assert.equal(await textOf(page, "#about summary"), await page.title());
    assert.equal(await textOf(page, "#attribution"), "© Isles");
    assert.equal(await page.$("img, b"), null);
    assert.match(await textOf(page, "#about"), /Redistribution and use[^]*Protomaps[^]*Permission is hereby granted/);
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
  await withPage(browser, "about:blank", openUnequipped, { allow: (url) => CDN.test(url) || url.startsWith("file:") });
}, { webgl: true });
