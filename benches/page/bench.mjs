// The live page in Chromium beside the program, as a Markdown table. `benches/page/run` runs it.

import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { readFileSync, rmSync, statSync } from "node:fs";
import { loadavg } from "node:os";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { crc32, deflateSync } from "node:zlib";
import { backupWithPhotos } from "../../tests/browser/backups.mjs";
import { withChromium } from "../../tests/browser/chromium.mjs";
import { large, varied } from "../../tests/browser/floors.mjs";
import { demo, inRepository, workIn, written } from "../../tests/browser/support.mjs";

const RUNS = Number(process.env.RUNS ?? 5);
const PAGE = pathToFileURL(inRepository("target/web/tapdiff.html"));

const ms = (time) => `${Math.round(time)} ms`;
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;
const quantile = (times, share) =>
  times.toSorted((a, b) => a - b)[Math.floor(times.length * share)];
const spread = (times) => `${ms(quantile(times, 0.5))}, ${ms(quantile(times, 0.9))}`;
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);

/** A PNG of noise, which does not compress. */
function noise(side) {
  const number = (value) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");
  const chunk = (type, data) => {
    const body = Buffer.concat([Buffer.from(type), data]);
    return Buffer.concat([number(data.length), body, number(crc32(body))]);
  };
  const lines = randomBytes(side * (side * 3 + 1));
  for (let start = 0; start < lines.length; start += side * 3 + 1) lines[start] = 0;
  return Buffer.concat([
    Buffer.from("89504e470d0a1a0a", "hex"),
    chunk("IHDR", Buffer.concat([number(side), number(side), Buffer.from([8, 2, 0, 0, 0])])),
    chunk("IDAT", deflateSync(lines, { level: 0 })),
    chunk("IEND", Buffer.alloc(0)),
  ]);
}

/** Runs in the page. Its promises give the times from the next pick of files. */
function startClock() {
  const afterPaint = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const when = (condition) =>
    new Promise((done) => {
      const observer = new MutationObserver(() => condition() && done(observer.disconnect()));
      observer.observe(document.body, { attributes: true, childList: true, subtree: true });
    });
  let start;
  addEventListener("change", () => (start = performance.now()), { capture: true, once: true });
  const since = () => performance.now() - start;
  const listed = when(() => document.querySelector(".change"));
  window.times = { listed: listed.then(since), painted: listed.then(afterPaint).then(since) };
  Object.assign(window, { afterPaint, when });
}

/** Runs in the page: from a click until the library's answer is in the page, and is painted. */
async function timeClicks() {
  const times = { tick: [], preview: [], sudden: [], take: [] };
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));
  async function time(kind, element, isAnswered = () => !document.body.ariaBusy) {
    const start = performance.now();
    element.click();
    await window.when(isAnswered);
    const answered = performance.now() - start;
    await window.afterPaint();
    times[kind].push([answered, performance.now() - start]);
    // A person looks at the answer before the next click.
    await pause(1000);
  }
  for (const box of [...document.querySelectorAll(".change .take input")].slice(0, 30)) {
    await time("tick", box);
  }
  for (let done = 0; done < 20; done++) {
    const row = document.querySelector(".change:not(.off):has(.choice):not(:has(.taken))");
    const choice = row.querySelector(".choice");
    row.querySelector("a").click();
    await pause(1000);
    if (done % 2) choice.dispatchEvent(new Event("pointerover", { bubbles: true }));
    await pause(400);
    await time(done % 2 ? "preview" : "sudden", choice);
    await time("take", document.querySelector(".offer .primary"), () => !row.isConnected);
  }
  return times;
}

/** Runs in the page: the times between frames while the map is zoomed, and while it is panned. */
async function timeFrames() {
  const stage = document.querySelector("#stage");
  const gestures = [
    (n) => new WheelEvent("wheel", { deltaY: n < 30 ? -40 : 20, clientX: 400, clientY: 400 }),
    (n) =>
      new KeyboardEvent("keydown", {
        key: `Arrow${n % 20 < 10 ? "Right" : "Left"}`,
        bubbles: true,
      }),
  ];
  const results = [];
  for (const gesture of gestures) {
    const frames = [await new Promise(requestAnimationFrame)];
    for (let n = 0; n < 60; n++) {
      stage.dispatchEvent(gesture(n));
      frames.push(await new Promise(requestAnimationFrame));
    }
    results.push(frames.slice(1).map((time, index) => time - frames[index]));
  }
  return results;
}

/** Runs in the worker: keeps the length of each slice that it reads. */
function countReads() {
  const { prototype } = self.FileReaderSync;
  const { readAsArrayBuffer } = prototype;
  self.slices = [];
  prototype.readAsArrayBuffer = function (blob) {
    self.slices.push(blob.size);
    return readAsArrayBuffer.call(this, blob);
  };
}

/** Evaluates an expression in the page's worker. Its value must be JSON. */
async function inWorker(tab, code) {
  const bidi = await tab.driver.getBidi();
  const send = async (method, params) => (await bidi.send({ method, params })).result;
  const { realms } = await send("script.getRealms", { type: "dedicated-worker" });
  const [expression, target] = [`JSON.stringify(${code} ?? null)`, { realm: realms.at(-1).realm }];
  const { result } = await send("script.evaluate", { expression, target, awaitPromise: false });
  return JSON.parse(result.value);
}

/** Opens the page afresh, and picks the files when it has warmed up, or else at once. */
function withFiles(open, paths, work, { isWarm = true } = {}) {
  const visit = async (tab) => {
    if (isWarm) {
      await tab.waitFor("html[data-warm]");
      await inWorker(tab, `(${countReads})()`);
    }
    await tab.run(startClock);
    await tab.pick(paths);
    const times = await tab.run(() => Promise.all(Object.values(window.times)));
    await tab.waitFor("body:not([aria-busy])");
    return work(tab, times);
  };
  return open(PAGE, visit);
}

/** The program's time, and the time that its page then takes to be painted. */
async function timeProgram(open, drawing) {
  const start = performance.now();
  execFileSync(process.env.TAPDIFF, ["plan", drawing, "--html", "review.html"], {
    stdio: "ignore",
  });
  const program = performance.now() - start;
  const painted = () =>
    new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))));
  const url = pathToFileURL("review.html");
  return [program, await open(url, (tab) => tab.run(painted))];
}

workIn("web/bench");
const loadBefore = loadavg()[0];
const background = `data:image/png;base64,${noise(4472).toString("base64")}`;
const drawings = {
  "10,000 triangles, as Illustrator saves them": written("lines.svg", large({ inLines: true })),
  "the same, with the manifest on one line": written("large.svg", large()),
  "98 triangles on a background": written("background.svg", varied({ background })),
};

await withChromium(async (open) => {
  row(
    "Input",
    "File",
    "`plan --html`",
    "Drop to review",
    "Ratio",
    "Painted",
    "Dropped as the page opens",
    "The program's page, painted",
  );
  row("---", ...Array(7).fill("--:"));
  for (const [name, drawing] of Object.entries(drawings)) {
    const runs = [];
    for (let run = 0; run < RUNS; run++) {
      const [program, opened] = await timeProgram(open, drawing);
      const [listed, painted] = await withFiles(open, [drawing], (_, times) => times);
      const [cold] = await withFiles(open, [drawing], (_, times) => times, { isWarm: false });
      runs.push([program, listed, painted, cold, program + opened]);
    }
    const [program, listed, ...others] = runs[0].map((_, n) =>
      Math.min(...runs.map((it) => it[n])),
    );
    const ratio = `${(listed / program).toFixed(1)} ×`;
    row(name, megabytes(statSync(drawing).size), ms(program), ms(listed), ratio, ...others.map(ms));
  }

  console.log("\nAt 10,000 triangles and 500 changes, the median and the ninth decile:");
  await withFiles(open, [resolve("large.svg")], async (tab) => {
    const times = await tab.run(timeClicks);
    const names = {
      tick: "a tick",
      preview: "a look at a choice, after the pointer was on it for 400 ms",
      sudden: "the same with no warning",
      take: "taking that choice",
    };
    for (const [kind, name] of Object.entries(names)) {
      const [answered, painted] = [0, 1].map((n) => spread(times[kind].map((it) => it[n])));
      console.log(`- ${name} is answered in ${answered}, and painted in ${painted}`);
    }
    const [zoom, pan] = await tab.run(timeFrames);
    console.log(`- a frame takes ${spread(zoom)} in a zoom, and ${spread(pan)} in a pan`);
  });

  const backup = backupWithPhotos(250);
  await withFiles(open, [demo("edited.svg"), backup], async (tab, [listed]) => {
    const slices = await inWorker(tab, "self.slices");
    const [total, longest] = [slices.reduce((a, b) => a + b), Math.max(...slices)].map(megabytes);
    const size = megabytes(statSync(backup).size);
    console.log(`\nWith a backup of ${size}, the review takes ${ms(listed)}.`);
    console.log(`It reads ${total} in ${slices.length} slices of at most ${longest}.`);
  });
  rmSync(backup);
});
console.log(`\nThe page has ${megabytes(readFileSync(PAGE).length)}.`);
console.log(`The load was ${loadBefore.toFixed(1)} before, and ${loadavg()[0].toFixed(1)} after.`);
