// A correction's options, and starting it.
import { call, resultOf } from "./api.js";
import { action, h, quiet } from "./dom.js";
import { optionsForm } from "./options.js";

const COMMON = ["method", "period", "hub_height", "air_density", "reference", "via", "power_curve", "uncertainty"];

export async function setupView(body, site) {
  const { items: [inspected] } = await call("GET", `/sites/${site.id}/jobs?kind=inspection&status=succeeded&limit=1`);
  const form = await optionsForm(site, inspected && (await resultOf(inspected)), COMMON, true);
  const onsubmit = action(async () => {
    await form.save();
    const job = await call("POST", `/sites/${site.id}/corrections`, {});
    location.hash = `#/site/${site.id}/runs/${job.id}`;
  });
  const help = quiet("Every field may stay empty. With no reference file, the reanalysis around the site is used.");
  body.append(h("form", { onsubmit }, help, form.node, h("p", {}, h("button", {}, "Correct"))));
}
