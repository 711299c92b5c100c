// The files that options name. Each is uploaded into a folder that is named after its option.
import { upload } from "./api.js";
import { action, checkbox, fill, h, select } from "./dom.js";
import { isEditList } from "./edit-lists.js";
import { FILE_OPTIONS, OPTIONS, titleOf } from "./options.js";
import { orNull } from "./site-changes.js";
import { baseName } from "./format.js";

/**
 * Return the options that currently name a file.
 * @param {Site} site
 * @param {string} file
 */
export function usesOf(site, file) {
  return FILE_OPTIONS.filter((name) => [site.options[name]].flat().includes(file));
}

/**
 * Return whether a file suits an option. A file from the API has no folder, so its use or its
 * extension decides.
 * @param {Site} site
 * @param {string} file
 * @param {string} option
 */
function fits(site, file, option) {
  const uses = usesOf(site, file);
  const folder = file.split("/")[0];
  if (uses.length) return uses.includes(option);
  if (FILE_OPTIONS.includes(folder)) return folder === option;
  const hasExtension = (/** @type {string} */ name) =>
    OPTIONS[name].extensions.some((extension) => file.toLowerCase().endsWith(extension));
  return FILE_OPTIONS.some(hasExtension) ? hasExtension(option) : OPTIONS[option].takes_tables;
}

/**
 * Create a control that lists the files for an option and uploads more. It leaves the page's own
 * exclusion and adjustment lists alone.
 * @param {{site: Site, attachments: string[]}} choices
 * @param {{name: string, isList: boolean, value: string | string[] | null}} option
 * @param {(value: string | string[] | null) => void} onChange
 */
export function filesControl({ site, attachments }, { name, isList, value }, onChange) {
  const chosen = new Set([value ?? []].flat());
  const list = h("div");
  const tell = () => onChange(isList ? orNull([...chosen]) : ([...chosen][0] ?? null));

  /**
   * @param {string} file
   * @param {boolean} isChosen
   */
  function choose(file, isChosen) {
    if (!isList) chosen.clear();
    if (isChosen) chosen.add(file);
    else chosen.delete(file);
  }

  /** @param {string} file */
  function labelOf(file) {
    const label = file.startsWith(`${name}/`) ? baseName(file) : file;
    return attachments.includes(file) ? label : `${label} (removed)`;
  }

  /** @param {string} file */
  function tickFor(file) {
    return checkbox(labelOf(file), chosen.has(file), (isChecked) => {
      choose(file, isChecked);
      tell();
    });
  }

  /** @param {string[]} files */
  function menuOf(files) {
    const entries = files.map((file) => /** @type {[string, string]} */ ([file, labelOf(file)]));
    const menu = select([["", "none"], ...entries], [...chosen][0] ?? "", (file) => {
      choose(file, file !== "");
      tell();
    });
    menu.ariaLabel = titleOf(name);
    return menu;
  }

  function show() {
    const fitting = attachments.filter((file) => fits(site, file, name));
    const files = [...new Set([...fitting, ...chosen])].filter((file) => !isEditList(file));
    fill(list, isList ? files.map(tickFor) : files.length > 0 && menuOf(files));
  }

  const input = h("input", {
    type: "file",
    multiple: isList,
    ariaLabel: `Upload: ${titleOf(name)}`,
  });
  input.onchange = action(async () => {
    for (const file of [...(input.files ?? [])]) {
      const path = `${name}/${file.name}`;
      await upload(site, file, "attachment", path);
      if (!attachments.includes(path)) attachments.push(path);
      choose(path, true);
    }
    input.value = "";
    show();
    tell();
  });
  show();
  return h("div", {}, list, input);
}
