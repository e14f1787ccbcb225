// The job: files in, a review, and downloads out.
//
// The page's state is in two places. The library has the files and the task, and a `Round` has what
// the designer decided. Whatever changes either one ends in `#refresh`, which shows both anew.

import { control, one } from "../../src/report/html/script/dom.js";
import { Review } from "../../src/report/html/script/review.js";
import { say, showActions } from "./actions.js";
import { make, save } from "./elements.js";
import { ask, showFiles, showSurprises } from "./files.js";
import { Crash, Library, Problem } from "./library.js";
import { closeOffer, showOffer } from "./offer.js";
import { Queue } from "./queue.js";
import { Round, forgetRounds } from "./round.js";
import { SettingsForm, addRemedies, pickFiles } from "./settings.js";
import { showActivity, showProblem, showProgress } from "./status.js";
import { showSteps } from "./steps.js";
import { currentView, showView } from "./views.js";

/** @import { Download, Overview, Role, Shown, Task } from "./library.js" */
/** @import { View } from "./views.js" */

export class Job {
  #library = new Library(showProgress);
  #queue = new Queue(
    (error) => this.#fail(error),
    () => this.#foresee(),
  );
  #settings = new SettingsForm((settings) => {
    this.#round.decide({ settings });
    this.#queue.add(() =>
      this.#refresh(this.#review && currentView() === "files" ? "files" : "review"),
    );
  });
  /** @type {Task} */
  #task = "review";
  #round = new Round("");
  /** What is on show, if anything is. @type {Review | undefined} */
  #review;
  /** @type {Omit<Shown, "html">} */
  #shown = { kind: "drawing", choices: [] };
  #shownRound = "";
  #expectedChoice = "";
  /** The ticks that the library has checked, as JSON. */
  #checkedTicks = "";
  #isForeseen = true;
  #floorPlan = make("img", { alt: "", draggable: false, decoding: "async" });
  #isFloorPlanStale = true;
  #isDemo = false;
  #hasFiles = false;
  #awaitsExport = false;

  /** Whether leaving the page would lose the designer's own files. */
  get hasWork() {
    return this.#hasFiles && !this.#isDemo;
  }

  /** @param {File[]} files */
  take(files, { isDemo = false, folders = /** @type {string[]} */ ([]) } = {}) {
    this.#queue.add(async () => {
      for (const place of folders) {
        const remedy = "Open it, and drop the files in it.";
        showProblem(new Problem({ place, reason: "the page cannot read this folder", remedy }));
      }
      if (files.length === 0) return;
      // The demo is no part of a real job, nor the other way round.
      if (isDemo !== this.#isDemo) await this.#library.ask("clear");
      this.#isDemo = isDemo;
      await this.#drop(files);
    });
  }

  startAgain() {
    this.#changeFiles(async () => {
      await this.#library.ask("clear");
      forgetRounds();
      this.#isDemo = false;
    });
  }

  /** @param {View} view */
  goTo(view) {
    if (view === "steps" && !control("tab-steps").disabled) this.deliver();
    else if (view === "steps" || view === "review") showView(this.#review ? "review" : "files");
    else showView(view);
  }

  /** @param {Task} task */
  turnTo(task) {
    // Until there is an export to check, the place to be is the last step.
    if (task === "check" && this.#awaitsExport && !control("tab-steps").disabled) {
      return this.deliver({ atLastStep: true });
    }
    const now = this.#task;
    // From the steps of an undo, the way back leads to the review of that undo.
    const isOnShow =
      task === now || (task === "review" && now === "undo" && currentView() !== "review");
    // A download may have brought newer steps to check.
    if (isOnShow && this.#review && task !== "check") showView("review");
    else this.#changeFiles(() => this.#library.ask("setTask", task));
  }

  /**
   * @param {number} change
   * @param {boolean} drawingWins
   */
  takeSide(change, drawingWins) {
    if (!this.#review) return;
    this.#round.takeSide(this.#review, change, drawingWins);
    this.#onTick();
  }

  /** @param {HTMLElement} button That of a choice. */
  offer(button) {
    if (button.ariaExpanded === "true") return closeOffer();
    const choice = button.dataset.choice ?? "";
    this.#whileOnShow(async () => {
      showActivity("Working out the other reading");
      const preview = await this.#library.ask("preview", choice);
      if (!this.#review) return;
      showView("review");
      showOffer(button, preview, this.#review.camera, () => this.#choose(choice));
      this.#askAhead("prepareChoice", choice);
    });
  }

  /** @param {string} choice One whose button is about to be clicked, by the look of it. */
  expect(choice) {
    if (choice !== this.#expectedChoice && !document.querySelector(".offer")) {
      this.#askAhead("preview", choice);
    }
    this.#expectedChoice = choice;
  }

  /** @param {string} choice */
  takeBack(choice) {
    this.#queue.add(async () => {
      const without = (/** @type {string[]} */ gone) => {
        const choices = this.#round.decisions.choices.filter((it) => !gone.includes(it));
        this.#round.decide({ choices });
      };
      const before = this.#shown.choices;
      without([choice]);
      await this.#refresh();
      // Those that rested on it must not come back with it, unasked.
      without(before.filter((it) => !this.#shown.choices.includes(it)));
    });
  }

  /** Shows the steps, and with `andSave` also saves their files as one ZIP. */
  deliver({ andSave = false, atLastStep = false } = {}) {
    this.#whileOnShow(async () => {
      showActivity("Making the files for the app");
      const steps = await this.#library.ask("steps");
      const saveFile = (/** @type {string} */ name) => this.download({ "for-app": name });
      showSteps(steps, this.#round, saveFile, this.#waysToCheck());
      if (currentView() !== "steps") {
        closeOffer();
        showView("steps");
        one("#steps").scrollTop = 0;
        one("#steps h1").focus();
      }
      if (atLastStep) document.querySelector("#checklist .target")?.scrollIntoView();
      if (!andSave || steps.isEmpty) return;
      const backup = steps.replacement && (await this.#write({ "for-app": steps.replacement }));
      const zip = await this.#library.askForFile("writeZip", backup || new File([], "none"));
      await this.#save(zip);
    });
  }

  /** @param {Download} download */
  download(download) {
    this.#whileOnShow(async () => this.#save(await this.#write(download)));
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
      for (let done = 0; done < REHEARSALS && !this.#queue.hasBegun; done++) {
        await this.#library.ask("rehearse", drawing);
      }
    } catch {
      // Whatever is wrong is shown when it meets the user's own files.
    }
    document.documentElement.dataset.warm = "";
  }

  /**
   * For a click that was meant for the review on show. If another has taken its place when the
   * turn comes, nobody has seen that yet.
   * @param {() => Promise<unknown>} work
   */
  #whileOnShow(work) {
    const review = this.#review;
    this.#queue.add(async () => review === this.#review && work());
  }

  /** @param {File[]} files */
  async #drop(files) {
    for (const file of files) {
      showActivity(`Reading ${file.name}`);
      await this.#library.ask("examine", file);
    }
    const refusals = await this.#library.ask("takeDrop");
    for (const refusal of refusals) showProblem(new Problem(refusal));
    showSurprises((await this.#showOverview()).files, this.#fileActions);
    this.#isFloorPlanStale = true;
    await this.#refresh();
  }

  #fileActions = {
    setRole: (/** @type {number} */ id, /** @type {Role} */ role) =>
      this.#changeFiles(() => this.#library.ask("setRole", id, role)),
    remove: (/** @type {number} */ id) =>
      this.#changeFiles(
        () => this.#library.ask("remove", id),
        currentView() === "files" ? "files" : "review",
      ),
  };

  /**
   * @param {() => Promise<unknown>} change
   * @param {View} view
   */
  #changeFiles(change, view = "review") {
    this.#queue.add(async () => {
      await change();
      this.#isFloorPlanStale = true;
      await this.#refresh(view);
    });
  }

  /**
   * Shows the review of the library's task, or what stands in its way.
   * @param {View} view Where to go if there is a review.
   */
  async #refresh(view = "review") {
    const overview = await this.#showOverview();
    document.body.dataset.task = this.#task = overview.task;
    this.#round = new Round(overview.round ?? "");
    this.#settings.fill(this.#round.decisions.settings);
    ask();
    if (overview.round === null) {
      this.#closeReview();
      return this.#askForWhatIsLacking(overview);
    }
    try {
      showActivity(overview.task === "check" ? "Checking the export" : "Working out the changes");
      const { choices } = this.#round.decisions;
      await this.#open(await this.#library.ask("show", this.#settings.read(), choices), view);
    } catch (error) {
      this.#closeReview();
      const { locations } = overview;
      if (error instanceof Problem && error.settings.includes("location") && locations.length > 1) {
        ask(
          "Which location is it?",
          locations.map(({ id, name }) => [name ?? id, () => this.#settings.chooseLocation(id)]),
        );
      }
      throw error;
    }
  }

  async #showOverview() {
    const overview = await this.#library.ask("overview");
    showFiles(overview.files, this.#fileActions);
    this.#hasFiles = overview.files.length > 0;
    this.#awaitsExport = overview.awaitsExport;
    this.#settings.offerLocations(overview.locations);
    control("tab-review").disabled = !overview.tasks.includes("review");
    control("tab-check").disabled = !overview.tasks.includes("check");
    return overview;
  }

  /** @param {Overview} overview */
  #askForWhatIsLacking({ task, question, files }) {
    if (task !== "review") {
      const request =
        "The steps are in steps.html, in the ZIP. After them, export the location again, " +
        "and drop that export here.";
      return ask(request, [["Choose the fresh export", pickFiles]]);
    }
    const drawings = files.filter(({ id }) => question.includes(id));
    if (drawings.length === 0 && files.length > 0) {
      return ask("Now drop the edited drawing.", [["Choose the drawing", pickFiles]]);
    }
    ask(
      "Which is the edited drawing?",
      drawings.map(({ id, name }) => [name, () => this.#fileActions.setRole(id, "edited")]),
    );
  }

  /**
   * @param {Shown} shown
   * @param {View} view
   */
  async #open({ html, ...shown }, view) {
    const hadFocus = document.activeElement;
    // The reader's place in the list and on the map holds only for more of the same.
    const isSequel = shown.kind === "drawing" && this.#round.name === this.#shownRound;
    const earlier = isSequel ? this.#review : undefined;
    const scrolled = earlier && one("#panel").scrollTop;
    this.#review?.close();
    this.#shownRound = this.#round.name;
    one("#settings-place").append(this.#settings.element);
    one("#review").innerHTML = html;
    const round = this.#round;
    const review = new Review(() => {
      round.recordTicks(review);
      this.#onTick();
    }, earlier);
    [this.#review, this.#shown, this.#checkedTicks] = [review, shown, ""];
    document.body.dataset.kind = shown.kind;
    round.restoreTicks(review);
    if (!this.#isFloorPlanStale && this.#floorPlan.src) one("#floor").append(this.#floorPlan);
    showView(view);
    const wasInSettings = this.#settings.element.contains(hadFocus);
    if (wasInSettings && hadFocus instanceof HTMLElement) hadFocus.focus();
    if (scrolled) one("#panel").scrollTop = scrolled;

    await this.#checkTicks();
    await this.#showFloorPlan();
  }

  #closeReview() {
    this.#review?.close();
    this.#review = undefined;
    showView("files");
    one("#review").replaceChildren();
    delete document.body.dataset.kind;
    control("tab-steps").disabled = true;
  }

  async #showFloorPlan() {
    if (!this.#isFloorPlanStale) return;
    showActivity("Reading the floor plan");
    const image = await this.#library.askForFile("write", "floor-plan", 0);
    URL.revokeObjectURL(this.#floorPlan.src);
    this.#floorPlan.removeAttribute("src");
    this.#isFloorPlanStale = false;
    if (!image) return;
    this.#floorPlan.src = URL.createObjectURL(image);
    one("#floor").append(this.#floorPlan);
  }

  #onTick() {
    closeOffer();
    if (currentView() === "steps") showView("review");
    this.#queue.add(() => this.#checkTicks());
  }

  /** Has the library check the ticked changes, unless a request before this one already has. */
  async #checkTicks() {
    const review = this.#review;
    if (!review) return;
    const ticks = this.#round.inNumbers(review);
    if (JSON.stringify(ticks) === this.#checkedTicks) return;
    const ticked = await this.#library.ask("tick", ticks);
    this.#checkedTicks = JSON.stringify(ticks);
    this.#isForeseen = false;
    review.update(ticked.parts);
    addRemedies();
    showActions(this.#shown.kind, ticked);
  }

  /** Tells which changes would not arrive. That can be slow, so it waits for the last tick. */
  async #foresee() {
    if (this.#isForeseen || !this.#review) return;
    this.#isForeseen = true;
    const parts = await this.#library.ask("foresee").catch((error) => {
      // The download would meet the same problem.
      control("for-app").disabled = control("tab-steps").disabled = true;
      if (error instanceof Problem) say(`There is no download: ${error.reason}.`);
      throw error;
    });
    if (!parts) return;
    closeOffer();
    this.#review?.update(parts);
    addRemedies();
  }

  /** @param {string} choice */
  #choose(choice) {
    closeOffer();
    this.#whileOnShow(async () => {
      showActivity("Working out the changes");
      const shown = await this.#library.ask("takeChoice", choice);
      this.#round.decide({ choices: [...this.#round.decisions.choices, choice] });
      await this.#open(shown, "review");
      const taken = document.querySelector(`[data-taken="${CSS.escape(choice)}"]`);
      const label = taken?.closest(".row")?.getAttribute("data-label");
      if (label) this.#review?.choose(label);
      else if (taken instanceof HTMLElement) taken.focus();
    });
  }

  /**
   * The library keeps what it works out. If this fails, so does the request that follows.
   * @param {"preview" | "prepareChoice"} request
   * @param {string} choice
   */
  #askAhead(request, choice) {
    this.#library.ask(request, choice).catch(() => {});
  }

  /** @returns {[label: string, action: () => void][]} */
  #waysToCheck() {
    if (!this.#isDemo) return [["Choose the fresh export", pickFiles]];
    const pretend = (/** @type {boolean} */ missesOne) =>
      this.#queue.add(async () => {
        const svg = await this.#library.ask("pretend", missesOne, Date.now());
        await this.#drop([new File([svg], "fresh export.svg")]);
      });
    return [
      ["Pretend that all went well", () => pretend(false)],
      ["Pretend that a change was missed", () => pretend(true)],
    ];
  }

  /** @param {Download} download */
  #write(download) {
    showActivity("Making the download");
    return this.#library.askForFile("write", download, Date.now());
  }

  /** @param {File | null} file */
  async #save(file) {
    if (!file) return;
    save(file);
    say(`Downloaded ${file.name}`);
    // The steps are among the files now, for the check.
    await this.#showOverview();
  }

  /** @param {unknown} error */
  #fail(error) {
    if (error instanceof Problem) return showProblem(error);
    if (error instanceof Crash) {
      this.#library.close();
      this.#library = new Library(showProgress);
      showFiles([], this.#fileActions);
      this.#hasFiles = false;
      control("tab-review").disabled = control("tab-check").disabled = true;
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
}
