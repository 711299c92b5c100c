// What an analyst calls each option. Messages are written for the command line, and name its flags.

/** @type {Record<string, string>} */
const TITLES = {
  lat: "Latitude",
  lon: "Longitude",
  name: "Name",

  speed: "Speed column",
  direction: "Direction column",
  time: "Time column",
  where: "Turbine or station",
  column: "What the columns hold",
  unit: "Unit of the speeds",
  direction_unit: "Unit of the directions",
  direction_convention: "How directions are counted",
  timezone: "Time zone of the logger",
  stamps: "What a stamp marks",
  day_first: "Day before month",
  layout: "Layout file",
  station: "IEA Task 43 file",
  exclude: "Exclusions",
  adjust: "Adjustments",
  min_availability: "Least availability",
  keep: "Checks to turn off",

  height: "Measurement height",
  hub_height: "Hub height",
  shear: "Shear exponent",
  displacement: "Displacement height",

  dataset: "Reanalysis",
  reference: "Reference files",
  via: "Second mast",
  reference_speed: "Reference’s speed column",
  reference_direction: "Reference’s direction column",
  reference_unit: "Reference’s speed unit",
  reference_direction_unit: "Reference’s direction unit",
  reference_direction_convention: "How the reference counts directions",
  reference_time: "Reference’s time column",
  reference_where: "Reference’s rows",
  reference_layout: "Reference’s layout file",
  reference_timezone: "Reference’s time zone",
  reference_stamps: "What a reference’s stamp marks",
  reference_day_first: "Reference’s day before month",
  reference_quantity: "What the references hold",
  time_shift: "Clock shift",
  coverage: "Least coverage of a pair",
  screen: "Screen for breaks",

  period: "Long-term period",
  future_years: "Years to come",

  method: "Method",
  sectors: "Sectors",
  fixed_sectors: "Fixed sectors",
  order: "Order of the fit",
  veer_order: "Order of the veer",
  veer: "Correct for veer",
  residuals: "Add the scatter",
  resample: "Resample the residuals",
  through_origin: "Through the origin",
  cutoff: "Lowest reference speed",
  speed_bin: "Width of a speed bin",
  min_bin_count: "Fewest pairs in a bin",
  seed: "Random seed",

  power_curve: "Power curve",
  turbine: "Turbine model",
  rated_power: "Rated power",
  cut_out: "Cut-out speed",
  elevation: "Ground elevation",
  air_density: "Air density",

  uncertainty: "Further uncertainties",
  rose_sectors: "Sectors of the rose",
  splice: "Splice the measurements in",
  ten_minutes: "Ten-minute series",
  export: "Further exports",

  study: "Studies",
  sample_years: "Years of a bootstrap sample",
  climate_index: "Climate index",
  base: "Base periods",
  window: "Years of the short record",
  same_place: "Site and reference are one station",
  measured: "Measured references",
  quantity: "What the site’s files hold",
  availability_column: "Availability column",
  curtailment_column: "Curtailment column",
};

// Flags that have no control: the opposite of one, and those that the service sets itself.
/** @type {Record<string, string>} */
const OTHER_FLAGS = {
  month_first: "its opposite",
  reference_month_first: "its opposite",
  lake: "the lake",
  fetch: "a fetch",
  offline: "working offline",
};

/** @param {string} name */
export const titleOf = (name) => (Object.hasOwn(TITLES, name) ? TITLES[name] : name);

/**
 * The message, with each flag as the title of its control.
 * @param {string} message
 */
export function inWords(message) {
  return message
    .replace(/--adjust mends it, with a table of .*$/s, "an adjustment mends it.")
    .replaceAll("--reference files", "--reference")
    .replace(/`?(?<![\w-])--(?:no-)?([a-z]+(?:-[a-z]+)*)`?/g, (flag, word) => {
      const name = word.replaceAll("-", "_");
      if (Object.hasOwn(TITLES, name)) return `“${TITLES[name]}”`;
      return Object.hasOwn(OTHER_FLAGS, name) ? OTHER_FLAGS[name] : flag;
    });
}
