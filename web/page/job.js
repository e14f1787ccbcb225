// The job: files in, a review, and downloads out. Every decision about a plan is the library's.

import { all, control, one } from "../../src/report/html/script/dom.js";
import { Review } from "../../src/report/html/script/review.js";
import { FinalCheck } from "./check.js";
import { Choices } from "./choices.js";
import { make, save } from "./elements.js";
import { ask, askForRole, showFiles } from "./files.js";
import { Crash, Library, Problem } from "./library.js";
import { Foresight, showOutlook, showSources } from "./outlook.js";
import { SettingsForm, addRemedies } from "./settings.js";
import { clearProblems, showActivity, showProblem, showProgress } from "./status.js";
import { showSteps } from "./steps.js";

/** @import { Files, Output, Role } from "./library.js" */
/** @typedef {"files" | "review" | "steps"} View */

export class Job {
  choices = new Choices();
  #settings = new SettingsForm(() => this.#run(() => this.#plan()));
  #library = new Library(showProgress);
  /** The work that is under way and waiting. One piece runs at a time. */
  #queue = Promise.resolve();
  #waiting = 0;
  #hasBegun = false;
  #isDemo = false;
  #check = new FinalCheck(() => this.show("files"));
  /** @type {Foresight | undefined} */
  #foresight;
  /** @type {Review | undefined} */
  #review;
  /** What the library was last asked to choose, as JSON. */
  #choice = "";
  /** What was last downloaded for the app. @type {{ identity: string, steps: File[] }?} */
  #downloaded = null;
  #floorPlan = make("img", { alt: "", draggable: false, decoding: "async" });
  #isFloorPlanStale = true;

  /** @param {View} view */
  show(view) {
    const hadFocus = document.activeElement;
    document.body.dataset.view = view;
    for (const tab of all("nav [data-view]")) {
      tab.ariaCurrent = tab.dataset.view === view ? "step" : null;
    }
    if (view === "files") one("#settings-place").append(this.#settings.element);
    else one("#summary").after(this.#settings.element);
    if (hadFocus instanceof HTMLElement && hadFocus.offsetParent) hadFocus.focus();
    else one({ files: "#start h1", review: "#summary h1", steps: "#steps h1" }[view]).focus();
  }

  /** @param {File[]} dropped */
  take(dropped, { isDemo = false } = {}) {
    if (dropped.length === 0) return;
    this.#run(async () => {
      let files = await this.#check.take(this.#library, dropped);
      if (files.length === 0) return;
      const { passedExport } = this.#check;
      // The demo is no part of a real job, nor the other way round.
      if (isDemo || this.#isDemo) {
        await this.#removeAll();
      } else if (passedExport) {
        // The app has moved on, so the files and the choices of the last round are out of date.
        await this.#forget();
        files = [passedExport, ...files];
      }
      this.#isDemo = isDemo;
      this.#check.earlierSteps = this.#check.passedExport = null;
      const added = [];
      for (const file of files) {
        showActivity(`Reading ${file.name}`);
        if (await this.#orProblem(this.#library.ask("add", file))) added.push(file.name);
      }
      this.#isFloorPlanStale = true;
      await this.#plan({ added });
    });
  }

  /**
   * A browser makes WebAssembly fast only once it has seen it run, and a first plan of a large
   * floor takes several times as long as the next. So this plans the demo while the user looks for
   * a file.
   * @param {File} drawing
   */
  async warmUp(drawing) {
    const REHEARSALS = 40;
    try {
      for (let done = 0; done < REHEARSALS && !this.#hasBegun; done++) {
        await this.#library.ask("rehearse", drawing, this.#settings.read());
      }
    } catch {
      // Whatever is wrong is shown when it meets the user's own files.
    }
    document.documentElement.dataset.warm = "";
  }

  startAgain() {
    this.#run(async () => {
      await this.#forget();
      await this.#plan();
    });
  }

  /** Asks for the export to check the last download with, whatever has changed here since. */
  checkLastDownload() {
    this.take(this.#downloaded?.steps ?? []);
  }

  async #forget() {
    await this.#removeAll();
    this.choices.clear();
    this.#settings.reset();
    this.#downloaded = this.#check.earlierSteps = this.#check.passedExport = null;
  }

  /**
   * @param {number} change
   * @param {boolean} drawingWins
   */
  takeSide(change, drawingWins) {
    if (!this.#review) return;
    this.choices.takeSide(this.#review, change, drawingWins);
    this.#onChoice();
  }

  /** Shows the steps, and with `andSave` also saves their files as one ZIP. */
  deliver({ andSave = false } = {}) {
    this.#run(async () => {
      showActivity("Making the files for the app");
      const { value, files } = await this.#library.ask("deliver");
      this.#check.earlierSteps = null;
      showSteps(value, files, this.#identity, () => this.download("replacement"));
      if (document.body.dataset.view !== "steps") {
        this.show("steps");
        one("#steps").scrollTop = 0;
      }
      if (!andSave || value.checklist.length === 0) return;
      await this.#saveZip(value.replacement !== null);
      const steps = files.filter(({ name }) => name === "steps.json");
      this.#downloaded = { identity: this.#identity, steps };
      one("#last-download").hidden = true;
    });
  }

  /** @param {Output} output */
  download(output) {
    this.#run(async () => save(await this.#write(output)));
  }

  /** @param {Output} output */
  async #write(output) {
    showActivity("Making the download");
    const { files } = await this.#library.ask("write", output, Date.now());
    return files[0];
  }

  /** @param {boolean} replaces Whether a step needs a backup. */
  async #saveZip(replaces) {
    const replacement = replaces ? await this.#write("replacement") : new File([], "none");
    const { files } = await this.#library.ask("writeZip", replacement);
    save(files[0]);
    one("#outlook").replaceChildren(make("bdi", {}, `Downloaded ${files[0].name}.`));
  }

  /** Stands for the ticked changes, and for the way that they take into the app. */
  get #identity() {
    const ticked = this.#review?.ticks.changes.filter(({ box }) => box.checked) ?? [];
    return [this.#settings.read().replace, ...ticked.map(({ fingerprint }) => fingerprint)].join();
  }

  /**
   * Runs a piece of work after those before it, and shows what it fails with.
   * @param {() => Promise<void>} work
   */
  #run(work) {
    this.#waiting++;
    this.#hasBegun = true;
    document.body.ariaBusy = "true";
    this.#queue = this.#queue.then(async () => {
      clearProblems();
      await work().catch((error) => this.#fail(error));
      showActivity("");
      if (--this.#waiting === 0) document.body.ariaBusy = null;
    });
  }

  /**
   * Shows a problem that need not stop the work.
   * @template T
   * @param {Promise<T>} request
   */
  async #orProblem(request) {
    try {
      return await request;
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      return showProblem(error);
    }
  }

  /** @param {unknown} error */
  #fail(error) {
    if (error instanceof Problem) return showProblem(error);
    if (error instanceof Crash) {
      this.#library.close();
      this.#library = new Library(showProgress);
      showFiles({ files: [], question: null, locations: [] }, this.#fileActions);
      this.#closeReview();
    } else {
      reportError(error);
    }
    const reason = "the page could not finish this. It may have run out of memory";
    const remedy =
      "Your ticks and settings are kept. Choose the files again, or try a computer " +
      "with more memory. If it still fails, report it as a bug in tapdiff.";
    showProblem(new Problem({ reason, remedy, details: [String(error)] }));
  }

  #fileActions = {
    setRole: (/** @type {string} */ name, /** @type {Role} */ role) =>
      this.#changeFiles(() => this.#library.ask("setRole", name, role)),
    remove: (/** @type {string} */ name) =>
      this.#changeFiles(() => this.#library.ask("remove", name)),
  };

  /** @param {() => Promise<unknown>} change */
  #changeFiles(change) {
    this.#run(async () => {
      await change();
      this.#isFloorPlanStale = true;
      await this.#plan();
    });
  }

  async #removeAll() {
    const { value } = await this.#library.ask("files");
    for (const { name } of value.files) await this.#library.ask("remove", name);
  }

  /**
   * Lists the files. Of two edited drawings, the one that was just added is the newer save.
   * @param {string[]} added
   * @returns {Promise<Files>}
   */
  async #listFiles(added) {
    const { value: listed } = await this.#library.ask("files");
    const newer = listed.question?.candidates.filter((name) => added.includes(name));
    if (listed.question?.role === "edited" && newer?.length === 1) {
      await this.#library.ask("setRole", newer[0], "edited");
      return this.#listFiles([]);
    }
    showFiles(listed, this.#fileActions);
    this.#settings.offerLocations(listed.locations);
    return listed;
  }

  /** Plans from the files and the settings, and shows the review or what stands in its way. */
  async #plan({ added = /** @type {string[]} */ ([]) } = {}) {
    one("#later-check").replaceChildren();
    const { files, question, locations } = await this.#listFiles(added);
    const wasStuck = !this.#review;
    ask();
    if (files.length === 0 || question) {
      this.#closeReview();
      if (question) askForRole(question, this.#fileActions);
      return;
    }
    try {
      showActivity("Working out the changes");
      const { value: html } = await this.#library.ask("plan", this.#settings.read());
      const staysOnFiles = document.body.dataset.view === "files" && !wasStuck && !added.length;
      this.#openReview(html, staysOnFiles ? "files" : "review");
      showSources(files);
    } catch (error) {
      this.#closeReview();
      if (error instanceof Problem && error.settings.includes("location") && locations.length > 1) {
        ask(
          "Which location is it?",
          locations.map(({ id, name }) => [name ?? id, () => this.#settings.chooseLocation(id)]),
        );
      }
      throw error;
    }
    await this.#choose();
    await this.#showFloorPlan();
    await this.#foresight?.show(this.#library);
  }

  /**
   * @param {string} html
   * @param {View} view
   */
  #openReview(html, view) {
    const [hadFocus, scrolled] = [document.activeElement, this.#review && one("#panel").scrollTop];
    one("#settings-place").append(this.#settings.element);
    one("#review").innerHTML = html;
    const review = new Review(() => {
      this.choices.record(review);
      this.#onChoice();
    }, this.#review);
    [this.#review, this.#choice, this.#foresight] = [review, "", new Foresight(review)];
    this.choices.restore(review);
    if (!this.#isFloorPlanStale && this.#floorPlan.src) one("#floor").append(this.#floorPlan);
    control("tab-review").disabled = false;
    this.show(view);
    const wasInSettings = this.#settings.element.contains(hadFocus);
    if (wasInSettings && hadFocus instanceof HTMLElement) hadFocus.focus();
    if (scrolled) one("#panel").scrollTop = scrolled;
  }

  #closeReview() {
    this.#review?.close();
    this.#review = undefined;
    this.show("files");
    one("#review").replaceChildren();
    control("tab-review").disabled = control("tab-steps").disabled = true;
  }

  async #showFloorPlan() {
    if (!this.#isFloorPlanStale) return;
    showActivity("Reading the floor plan");
    const [image] = (await this.#library.ask("floorPlan")).files;
    URL.revokeObjectURL(this.#floorPlan.src);
    this.#floorPlan.removeAttribute("src");
    this.#isFloorPlanStale = false;
    if (!image) return;
    this.#floorPlan.src = URL.createObjectURL(image);
    one("#floor").append(this.#floorPlan);
  }

  #onChoice() {
    if (document.body.dataset.view === "steps") this.show("review");
    this.#run(async () => {
      if (await this.#choose()) await this.#foresight?.show(this.#library);
    });
  }

  /** Has the library check the ticked changes. False if a request before this one already has. */
  async #choose() {
    if (!this.#review) return false;
    const choice = this.choices.inNumbers(this.#review);
    if (JSON.stringify(choice) === this.#choice) return false;
    const { value: chosen } = await this.#library.ask("choose", choice);
    this.#choice = JSON.stringify(choice);
    this.#review.update(chosen.parts);
    addRemedies();
    showOutlook(chosen, this.#review.ticks.changes.length);
    one("#last-download").hidden =
      !this.#downloaded || this.#downloaded.identity === this.#identity;
    return true;
  }
}
