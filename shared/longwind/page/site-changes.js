// Changing a site that others may be changing too.
import { call, Changed, TRIES } from "./api.js";
import { noteChange } from "./effects.js";
import { markChanged } from "./jobs.js";
import { titleOf } from "./options.js";
import { formatValue } from "./format.js";

// The entries of these lists are independent, so two people's changes can be merged.
const SETS = ["reference", "via", "exclude", "adjust", "dataset", "study", "export", "keep"];

/**
 * @param {unknown} one
 * @param {unknown} other
 */
export const isSame = (one, other) => JSON.stringify(one ?? null) === JSON.stringify(other ?? null);

/**
 * @template Entry
 * @param {Entry[]} list
 */
export const orNull = (list) => (list.length ? list : null);

/**
 * Return all of a site's editable settings, by name.
 * @param {Site} site
 * @returns {Options}
 */
export function settingsOf({ options, name, lat, lon, automatic }) {
  return { ...options, name, lat, lon, automatic };
}

/** @param {Options} settings */
function asFields({ name, lat, lon, automatic, ...options }) {
  const given = Object.entries(options).filter(([, value]) => value !== null);
  return { name, lat, lon, automatic, options: Object.fromEntries(given) };
}

/**
 * Save an edit and update `site`. If someone else has changed it meanwhile, `edit` is called again.
 * @param {Site} site
 * @param {string | null} description What the list of changes calls it.
 * @param {(now: Site) => Options | Promise<Options>} edit Gives the settings that change.
 */
export async function editSite(site, description, edit) {
  for (let tries = 1; ; tries++) {
    const before = { ...site };
    try {
      const fields = asFields({ ...settingsOf(before), ...(await edit(before)) });
      Object.assign(site, await call("PATCH", `/sites/${site.id}`, fields, before.etag));
      return noteChange(site, before.etag, description);
    } catch (error) {
      if (!(error instanceof Changed) || tries === TRIES) throw error;
    }
    Object.assign(site, await call("GET", `/sites/${site.id}`));
  }
}

/**
 * @param {string} name
 * @param {Options} seen
 * @param {any} mine
 * @param {any} theirs
 */
function merged(name, seen, mine, theirs) {
  if (isSame(theirs, seen[name]) || isSame(theirs, mine)) return mine;
  if (!SETS.includes(name)) {
    seen[name] = theirs;
    const what = `“${titleOf(name)}” to ${formatValue(theirs)}`;
    throw new Error(`Someone else has just changed ${what}. Give yours again to replace that.`);
  }
  const [before, wanted] = [new Set(seen[name]), new Set(mine)];
  const both = [...new Set([...(theirs ?? []), ...wanted])];
  return orNull(
    both.filter((each) => !before.has(each) || (wanted.has(each) && theirs?.includes(each))),
  );
}

/**
 * Save the changes that differ from `seen`, and keep other people's changes.
 * @param {Site} site
 * @param {Options} changes
 * @param {Options} seen The settings as the form showed them. Where someone else has changed the
 *   same one, it takes their value, so that a second try goes through.
 */
export async function changeSite(site, changes, seen = settingsOf(site)) {
  const names = Object.keys(changes).filter((name) => !isSame(changes[name], seen[name]));
  if (!names.length) return;
  const logged = names.filter((name) => !["name", "automatic"].includes(name));
  const description = logged.map((name) => `${titleOf(name)}: ${formatValue(changes[name])}`);
  await editSite(site, description.join("; ") || null, (now) => {
    const theirs = settingsOf(now);
    const both = names.map((name) => [name, merged(name, seen, changes[name], theirs[name])]);
    return Object.fromEntries(both);
  });
  if (names.includes("lat") || names.includes("lon")) markChanged(site);
}
