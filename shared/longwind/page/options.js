// The options, as the library declares them. The service writes them into the page.

/** @type {Declared} */
const declared = JSON.parse(document.getElementById("declared")?.textContent ?? "");

export const { options: OPTIONS, methods: METHODS, studies: STUDIES } = declared;

/** The options that name attachments. */
export const FILE_OPTIONS = Object.keys(OPTIONS).filter(
  (name) => OPTIONS[name].is_file && !OPTIONS[name].is_local,
);

/** @param {string} name */
export const titleOf = (name) => (Object.hasOwn(OPTIONS, name) ? OPTIONS[name].title : name);

/**
 * Return the names of a group's options that the service accepts.
 * @param {string} group
 * @param {boolean} isBasic Whether to give those that are shown unasked, or the others.
 */
export function optionsIn(group, isBasic) {
  return Object.keys(OPTIONS).filter((name) => {
    const option = OPTIONS[name];
    return option.group === group && option.is_basic === isBasic && !option.is_local;
  });
}

/** @param {Part} part */
export function formatPart(part) {
  if (typeof part === "string") return part;
  const values = typeof part.value === "boolean" ? [part.value ? "yes" : "no"] : part.value;
  const input = part.input ? ` of ${part.input}` : "";
  return `“${titleOf(part.name)}”${input}${values.length ? ` (${values.join(", ")})` : ""}`;
}

/**
 * Format a message, with each option as the title of its control.
 * @param {string} text
 * @param {Part[] | null} [parts] Only a message that refers to options has these.
 */
export const formatMessage = (text, parts) => parts?.map(formatPart).join("") ?? text;
