// Which changes are ticked, and what follows from that: the outlines, the losses and the command.

const plural = (n, one, many = `${one}s`) => `${n} ${n === 1 ? one : many}`;

/** `1,2,5-9`, from numbers in order. */
function ranges(numbers) {
  const runs = [];
  for (const number of numbers) {
    if (runs.at(-1)?.at(-1) === number - 1) runs.at(-1).push(number);
    else runs.push([number]);
  }
  return runs.map((run) => (run.length > 2 ? `${run[0]}-${run.at(-1)}` : run.join())).join();
}

class Choice {
  /** `parts` gives every element that belongs to a change. */
  constructor(rows, outlines, histories, parts) {
    this.parts = parts;
    this.changes = new Map(
      rows.map((row) => {
        const { label, needs, loses } = row.dataset;
        const box = row.querySelector("input");
        return [Number(label), { box, loses, needs: needs.split(" ").filter(Boolean).map(Number), neededBy: [], outlines: [] }];
      }),
    );
    for (const [number, { needs }] of this.changes) needs.forEach((need) => this.changes.get(need)?.neededBy.push(number));
    outlines.forEach((group, index) => {
      for (const { change } of histories[index].steps) this.changes.get(change).outlines.push({ group, ...histories[index] });
    });
  }

  isTicked(number) {
    return this.changes.get(number)?.box.checked ?? false;
  }

  /** Ticks changes with all that they need, or unticks them with all that need them. Gives those others. */
  set(numbers, isTicked) {
    const affected = new Set(numbers);
    for (const number of affected) {
      const { needs, neededBy } = this.changes.get(number);
      const linked = (isTicked ? needs : neededBy).filter((other) => this.changes.has(other));
      linked.filter((other) => this.isTicked(other) !== isTicked).forEach((other) => affected.add(other));
    }
    const open = [...affected].filter((number) => !this.changes.get(number).box.disabled);
    for (const number of open) {
      this.changes.get(number).box.checked = isTicked;
      this.parts(number).forEach((part) => part.classList.toggle("off", !isTicked));
    }
    open.flatMap((number) => this.changes.get(number).outlines).forEach((outline) => this.#redraw(outline));
    return open.filter((number) => !numbers.includes(number)).sort((a, b) => a - b);
  }

  /** What to add to the command. */
  get option() {
    const skipped = [...this.changes.keys()].filter((number) => !this.isTicked(number));
    return skipped.length ? ` --skip ${ranges(skipped)}` : "";
  }

  get summary() {
    const ticked = [...this.changes.values()].filter(({ box }) => box.checked);
    const [points, polygons] = ["calibration", "polygon"].map((what) => ticked.filter(({ loses }) => loses === what).length);
    const calibration = points ? `${plural(points, "point loses its", "points lose their")} calibration.` : "No calibration is lost.";
    const deleted = polygons ? ` ${plural(polygons, "polygon is", "polygons are")} deleted.` : "";
    const text = `${ticked.length} of ${plural(this.changes.size, "change")} ticked. ${calibration}${deleted}`;
    return { text, isCostly: points + polygons > 0 };
  }

  #redraw({ group, was, steps }) {
    let corners = was.split(" ");
    for (const { corner, to, ring } of steps.filter(({ change }) => this.isTicked(change))) {
      if (to) corners[corner] = to.join();
      else if (ring !== undefined) corners = ring.split(" ");
    }
    const now = corners.join(" ");
    group.lastChild.setAttribute("points", now);
    group.classList.toggle("idle", now === was);
    group.classList.toggle("deleted", was !== "" && now === "");
  }
}

