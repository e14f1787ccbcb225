// Variations on the demo's backup, written into the working folder.

import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { demo } from "./support.mjs";

/** Unpacks the backup, has `alter` change that folder, and packs it again without compression. */
function altered(name, alter) {
  const [folder, backup] = [resolve(name), resolve(`${name}.tapmap`)];
  execFileSync("unzip", ["-q", demo("backup.tapmap"), "-d", folder]);
  alter(folder);
  rmSync(backup, { force: true });
  execFileSync("zip", ["-q0r", backup, "."], { cwd: folder });
  rmSync(folder, { recursive: true });
  return backup;
}

/** With photos of 2 MB each. */
export function backupWithPhotos(count) {
  return altered("photos", (folder) => {
    mkdirSync(`${folder}/museum/map-points`, { recursive: true });
    for (let n = 0; n < count; n++) {
      writeFileSync(`${folder}/museum/map-points/${n}.jpg`, randomBytes(2e6));
    }
  });
}

/** With a copy of its location, called `annex`. */
export function backupOfTwoLocations() {
  const renamed = (location) => ({ ...location, id: "annex", name: "Annex" });
  const edit = (file, change) =>
    writeFileSync(file, JSON.stringify(change(JSON.parse(readFileSync(file)))));
  return altered("two", (folder) => {
    cpSync(`${folder}/museum`, `${folder}/annex`, { recursive: true });
    edit(`${folder}/annex/location.json`, renamed);
    edit(`${folder}/metadata.json`, ({ locations: [first], ...rest }) => ({
      ...rest,
      totalLocations: 2,
      locations: [first, renamed(first)],
    }));
  });
}
