// What an analyst decides before a run. Edits are kept in the tab until she saves them.
import { choicesFor, fittingTheMethod } from "./choices.js";
import { optionField } from "./controls.js";
import { action, button, field, fields, fill, folded, h, quiet, say } from "./dom.js";
import { READING } from "./import.js";
import { lastKnown } from "./inspection.js";
import { startRun } from "./jobs.js";
import { titleOf } from "./option-words.js";
import { changeSite, isSame, settingsOf } from "./site-changes.js";

/** @import { Choices } from "./choices.js" */

const REFERENCE_READING = [
  ...["speed", "direction", "time", "unit", "direction_unit", "direction_convention"],
  ...["timezone", "stamps", "day_first", "where", "layout", "quantity"],
].map((name) => `reference_${name}`);

/** @type {Record<string, {names: string[], more?: Record<string, string[]>}>} */
const QUESTIONS = {
  "At which height?": {
    names: ["height", "hub_height"],
    more: { "The shear": ["shear", "displacement"] },
  },
  "Against which references?": {
    names: ["dataset", "reference", "via"],
    more: {
      "Pairing them with the site": ["time_shift", "coverage", "screen"],
      "Reading the reference files": REFERENCE_READING,
    },
  },
  "For which period?": { names: ["period", "future_years"] },
  "By which method?": { names: ["method"] },
  "For which turbine?": {
    names: ["power_curve", "turbine"],
    more: { "Its rating and its air": ["rated_power", "cut_out", "elevation", "air_density"] },
  },
  "What else goes in the report?": {
    names: [],
    more: {
      Studies: ["study", "climate_index", "base", "window", "sample_years", "measured"],
      "Uncertainties and exports": [
        "uncertainty",
        "export",
        "rose_sectors",
        "splice",
        "ten_minutes",
      ],
    },
  },
};

/** The edits that are not saved yet, each with the value that it was made over. */
class Draft {
  /** @param {Site} site */
  constructor(site) {
    this.site = site;
    this.key = `draft ${site.id}`;
    const kept = JSON.parse(sessionStorage[this.key] ?? "{}");
    /** @type {Options} */
    this.changes = kept.changes ?? {};
    /** @type {Options} */
    this.seen = { ...settingsOf(site), ...kept.seen };
    /** @type {string} */
    this.runName = kept.runName ?? "";
  }

  /** @param {string} name */
  valueOf(name) {
    return name in this.changes ? this.changes[name] : this.seen[name];
  }

  /** @param {Options} changes */
  edit(changes) {
    for (const [name, value] of Object.entries(changes)) {
      if (isSame(value, this.seen[name])) delete this.changes[name];
      else this.changes[name] = value;
    }
    this.keep();
  }

  keep() {
    const names = Object.keys(this.changes);
    const seen = Object.fromEntries(names.map((name) => [name, this.seen[name] ?? null]));
    sessionStorage[this.key] = JSON.stringify({
      changes: this.changes,
      seen,
      runName: this.runName,
    });
  }

  forget() {
    this.changes = {};
    this.seen = settingsOf(this.site);
    this.keep();
  }

  async save() {
    try {
      await changeSite(this.site, this.changes, this.seen);
    } finally {
      this.keep();
    }
    this.forget();
  }
}

class SetupView {
  questions = h("div", { className: "questions" });
  ofTheMethod = fields();
  unsaved = h("span", { className: "quiet" });

  /**
   * @param {HTMLElement} body
   * @param {Choices} choices
   */
  constructor(body, choices) {
    this.choices = choices;
    this.draft = new Draft(choices.site);
    this.discard = button("Discard them", () => {
      this.draft.forget();
      this.show();
    });
    const name = h("input", { maxLength: 100, value: this.draft.runName });
    name.oninput = () => this.nameRun(name.value);
    const actions = h(
      "div",
      { className: "row actions" },
      field("Name of the run", name),
      h("button", {}, "Correct"),
      button("Save", () => this.save()),
      this.unsaved,
      this.discard,
    );
    const help = quiet("Every answer may stay empty. How the files are read is under Import.");
    body.append(h("form", { onsubmit: action(() => this.run()) }, help, this.questions, actions));
  }

  /** @param {string} name */
  nameRun(name) {
    this.draft.runName = name;
    this.draft.keep();
  }

  async save() {
    await this.draft.save();
    this.show();
    say("Saved.");
  }

  async run() {
    await this.draft.save();
    await startRun(this.choices.site, this.draft.runName.trim() || null);
    this.nameRun("");
  }

  /** @param {string} name */
  control(name) {
    return optionField(name, this.draft.valueOf(name), this.choices, (value) => {
      this.draft.edit(fittingTheMethod({ [name]: value }, this.choices.schema));
      if (name === "method") this.showMethod();
      this.showUnsaved();
    });
  }

  /** @param {[string, string[]]} group */
  closedGroup([title, names]) {
    const isSet = names.some((name) => (this.draft.valueOf(name) ?? null) !== null);
    return folded(title, isSet, fields(names.map((name) => this.control(name))));
  }

  showMethod() {
    const names = this.choices.schema.methods[this.draft.valueOf("method") ?? "auto"];
    fill(
      this.ofTheMethod,
      names.map((name) => this.control(name)),
    );
  }

  showUnsaved() {
    const titles = Object.keys(this.draft.changes).map(titleOf);
    this.unsaved.textContent = titles.length ? `Edits not saved: ${titles.join(", ")}.` : "";
    this.discard.hidden = !titles.length;
  }

  /** So that an option which is new to the API has a control too. */
  unasked() {
    const { properties, methods } = this.choices.schema;
    const asked = Object.values(QUESTIONS).map((e) => [e.names, ...Object.values(e.more ?? {})]);
    const placed = [asked, Object.values(methods), READING, "name", "lat", "lon"].flat(3);
    return Object.keys(properties).filter((name) => !placed.includes(name));
  }

  show() {
    const sections = Object.entries(QUESTIONS).map(([question, { names, more }]) =>
      h(
        "section",
        {},
        h("h2", {}, question),
        fields(names.map((name) => this.control(name))),
        names.includes("method") && this.ofTheMethod,
        Object.entries(more ?? {}).map((group) => this.closedGroup(group)),
      ),
    );
    sections[sections.length - 1].append(this.closedGroup(["Seldom needed", this.unasked()]));
    fill(this.questions, sections);
    this.showMethod();
    this.showUnsaved();
  }
}

/**
 * @param {HTMLElement} body
 * @param {Site} site
 */
export async function setupView(body, site) {
  const choices = await choicesFor(site, await lastKnown(site), ["dataset", "reference"]);
  new SetupView(body, choices).show();
}
