// The result: the service's own report, with remedies to click, downloads and commands.

import { exportResult } from "./api.js";
import { curlCommand, pythonCommand } from "./commands.js";
import { byId, copy, element, note, printable } from "./dom.js";
import { CAUTION, isVoid, noteSeen, wouldVoid } from "./hindsight.js";
import * as newRows from "./new-rows.js";
import { inWords } from "./reading.js";
import { recordOf } from "./tab-jobs.js";
import { inPageWords } from "./wording.js";

const ENDINGS = { text: "txt", markdown: "md" };

// The report's style sheet and the page's can't reach each other across a shadow root.
const frame = byId("report").attachShadow({ mode: "open" });

export const responseOf = (result) => result.response ?? result.options.target ?? "y";

const outcomeOf = (job) => recordOf(job.id)?.target ?? job.result.options.target ?? responseOf(job.result);

const hasLostGuarantee = (job, link) =>
  link.isVoid || isVoid(link, outcomeOf(job), (name) => job.result.options[name]);

/** `link` is what the address says of the job. `applyRemedy` takes the options to change. */
export function showResult(job, link, applyRemedy) {
  const { options, warnings } = job.result;
  const { report } = job;
  report.getElementById("warnings")?.remove();
  const body = (name) => report.querySelector(name).children;
  frame.replaceChildren(report.querySelector("style"), ...body("header"), element("slot"), ...body("main"));

  const cautions = hasLostGuarantee(job, link) ? [note(CAUTION)] : [];
  noteSeen(link, outcomeOf(job), (name) => options[name]);
  byId("advice").replaceChildren(...cautions, ...warnings.map((each) => advice(each, options, applyRemedy)));

  byId("example-note").hidden = !link.isExample;
  const predict = newRows.nameFor(job.result, link);
  const request = { ...options, ...link.reading, ...(predict && { predict }) };
  byId("curl").textContent = curlCommand(link.fileName, request);
  byId("python").textContent = pythonCommand(link.fileName, request);
  const expiry = new Date(job.expires_at).toLocaleString("en-GB", { dateStyle: "long", timeStyle: "short" });
  byId("expiry").textContent = `This result is kept until ${expiry}.`;
}

function advice({ message, remedies = [] }, options, applyRemedy) {
  const buttons = remedies
    .filter((remedy) => !wouldVoid(options, remedy.options))
    .map(({ label, options: change }) =>
      element("button", { type: "button", onclick: () => applyRemedy(change) }, printable(label)),
    );
  const row = buttons.length > 0 && element("div", { className: "buttons" }, ...buttons);
  return element("div", { className: "note" }, element("p", {}, inPageWords(message)), row);
}

/** Save the result under a name such as diabetes-progression.html. */
export async function download(job, link, format) {
  const stem = link.fileName.replace(/(\.\w{1,8})?(\.gz|\.zip)?$/i, "");
  const safe = (text) =>
    text
      .replace(/[^\p{L}\p{M}\p{N}_]+/gu, "-")
      .slice(0, 60)
      .replace(/^-|-$/g, "");
  const name = [stem, responseOf(job.result)].map(safe).filter(Boolean).join("-");
  const source = [link.fileName, inWords(link.reading)].filter(Boolean).join(", read with ");
  const caution = hasLostGuarantee(job, link) ? CAUTION : null;
  const href = URL.createObjectURL(await exportResult(job.id, { format, source, caution }));
  element("a", { href, download: `${name || "result"}.${ENDINGS[format] ?? format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

byId("copy-link").addEventListener("click", ({ target }) => copy(location.href, target));
for (const button of document.querySelectorAll("[data-copies]")) {
  button.addEventListener("click", () => copy(byId(button.dataset.copies).textContent, button));
}
