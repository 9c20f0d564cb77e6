// The dialog that re-checks a package of evidence: a zip file, or a folder.

import { Api, Newest, uploaded } from "./api.js";
import { byId, make } from "./dom.js";

const newest = new Newest();

export function offerRecheck(file) {
  const [zip, folder] = [byId("package-zip"), byId("package-folder")];
  for (const chooser of [zip, folder]) {
    chooser.value = "";
    chooser.onchange = () => recheck([...chooser.files]);
  }
  byId("package-digest").onchange = null;
  byId("package-outcome").replaceChildren();
  byId("package-close").onclick = () => byId("package-dialog").close();
  newest.drop();
  byId("package-dialog").showModal();
  if (file) recheck([file]);
}

async function recheck(chosen) {
  const [outcome, digest] = [byId("package-outcome"), byId("package-digest")];
  digest.onchange = () => recheck(chosen);
  outcome.replaceChildren(make("p.working", "Calculating its records again, which takes minutes for a large workbook…"));
  try {
    const request = Promise.all(chosen.map(uploaded)).then((files) =>
      new Api().json("/recheck", { files, digest: digest.value.trim() || null }),
    );
    const { colour, lines } = await newest.only(request);
    outcome.replaceChildren(make(`p.outcome.${colour}`, make("b", lines[0]), `\n${lines.slice(1).join("\n")}`));
  } catch (error) {
    outcome.replaceChildren(make("p.outcome.different", `Nothing was checked. ${error.message}`));
  }
}
