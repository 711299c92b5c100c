// The options, as the library declares them. The service writes them into the page.

/** @type {Declared} */
const declared = JSON.parse(document.getElementById("declared")?.textContent ?? "");

export const { options: OPTIONS, methods: METHODS, studies: STUDIES } = declared;

/** Those that name attachments. */
export const FILE_OPTIONS = Object.keys(OPTIONS).filter(
  (name) => OPTIONS[name].is_file && !OPTIONS[name].is_local,
);

/** @param {string} name */
export const titleOf = (name) => (Object.hasOwn(OPTIONS, name) ? OPTIONS[name].title : name);

/**
 * The names of a group's options that the service takes.
 * @param {string} group
 * @param {boolean} usual Whether to give those that are shown unasked, or the others.
 */
export function optionsIn(group, usual) {
  return Object.keys(OPTIONS).filter((name) => {
    const option = OPTIONS[name];
    return option.group === group && option.usual === usual && !option.is_local;
  });
}

/** @param {Part} part */
function written(part) {
  if (typeof part === "string") return part;
  const values = typeof part.value === "boolean" ? [part.value ? "yes" : "no"] : part.value;
  const input = part.input ? ` of ${part.input}` : "";
  return `“${titleOf(part.name)}”${input}${values.length ? ` (${values.join(", ")})` : ""}`;
}

/**
 * A message, with each option as the title of its control.
 * @param {string} text
 * @param {Part[] | null} [parts] Only a message that refers to options has these.
 */
export const inWords = (text, parts) => parts?.map(written).join("") ?? text;
