// The way through the page: a file, then the choices, then a job and its result.

import { during, leave, reportUpload } from "./activity.js";
import { adopt, adoptResult, readingWith } from "./adopt.js";
import { Problem, cancelJob, checkAccess, deleteJob, submitJob } from "./api.js";
import * as choices from "./choices.js";
import { blankChoices, chosen, copyOf, freeze, onChange, thaw } from "./chosen.js";
import { byId, printable } from "./dom.js";
import { follow } from "./job.js";
import { askForKey, currentKey } from "./key.js";
import { addressOf, currentLink } from "./link.js";
import * as newRows from "./new-rows.js";
import * as outcome from "./outcome.js";
import { ask } from "./question.js";
import { inWords } from "./reading.js";
import { RECIPES } from "./recipes.js";
import { omissions } from "./request.js";
import { download, responseOf, showResult } from "./result.js";
import { forget, recordOf, remember } from "./tab-jobs.js";
import { fetchExample, held, hold, isExample, read, stampOf } from "./upload.js";
import { attempt, reporting, show, tell } from "./views.js";
import { inPageWords } from "./wording.js";

/** The file that each job of this visit was made from. A browser forgets them at a reload. */
const fileOfJob = new Map();
/** The job whose result is shown, and its link. */
let shown = null;
/** The link of the job that is being waited for. */
let awaited = null;
/** What to do with the shown result's file, once the user has chosen it again. */
let resume = null;

/** Where there is no job to show. */
async function showHome() {
  resume = null;
  if (location.hash) history.pushState(null, "", location.pathname);
  if (!held) return show("welcome");
  try {
    if (held.overview) await choices.refresh();
  } finally {
    show("setup", held.file.name);
  }
  choices.unfoldChoices();
}

async function take(upload, made) {
  hold(upload, made);
  await showHome();
  if (upload.problem) throw upload.problem;
}

/** A file that can't be read, or that isn't the one meant, costs no choices. */
async function openFile(file, made = blankChoices()) {
  const upload = await read(file, made.reading);
  if (!upload) return;
  const isUntouched = freeze(chosen) === freeze(blankChoices());
  if (!held?.overview || isUntouched) return take(upload, made);
  const [before, earlier] = [held, copyOf(chosen)];
  if (upload.problem) {
    const reason = inPageWords(upload.problem.faults[0].message);
    const text = `${file.name} couldn't be read, so ${before.file.name} and its choices stay. ${reason}`;
    return tell(text, { [`Say how to read ${file.name}`]: () => take(upload, made) }, "error");
  }
  const shape = ({ overview, reading }) =>
    JSON.stringify([overview.columns.map(({ name }) => name), reading]);
  const isAlike = shape(upload) === shape(before);
  await take(upload, isAlike ? earlier : made);
  tell(isAlike ? "This file has the same columns, so the choices stay." : "The choices start afresh.", {
    [`Go back to ${before.file.name}`]: () => take(before, earlier),
  });
}

const openExample = async () =>
  openFile(await fetchExample(), { ...blankChoices(), options: { target: "progression" } });

async function openSheet(sheet) {
  const upload = await read(held.file, { sheet });
  await (upload ? take(upload, blankChoices()) : take(held, chosen));
}

/** Resolves to false if the user cancelled. */
async function readAgain() {
  if (held.overview) outcome.holdEvents();
  const upload = await read(held.file, chosen.reading);
  if (upload) await take(upload, chosen);
  return Boolean(upload);
}

async function run() {
  if (inWords(chosen.reading) !== inWords(held.reading) && !(await readAgain())) return;
  const { options, advice } = await choices.refresh();
  if (omissions(advice).length) throw new Problem({ errors: omissions(advice) });
  const predict = newRows.fileFor(advice);
  const { file, reading } = held;
  const watch = (signal) => ({ signal, onUpload: reportUpload("Checking the data") });
  const job = await during("Checking the data", (signal) =>
    submitJob(file, { ...options, ...reading, ...(predict && { predict }) }, watch(signal)),
  );
  if (!job) return;
  const link = {
    id: job.id,
    fileName: file.name,
    reading,
    newRows: predict?.name,
    isExample: isExample(file),
    isVoid: !byId("hindsight").hidden,
  };
  const { target } = chosen.options;
  const title = [file.name, target, RECIPES[chosen.selection.recipe].label].filter(Boolean).join(" · ");
  fileOfJob.set(job.id, file);
  remember({ link, title, target, choices: freeze(chosen), stamp: stampOf(file) });
  await goTo(link);
}

async function goTo(link) {
  history.pushState(null, "", addressOf(link));
  await showAddress();
}

/** Show what the address names. */
async function showAddress() {
  const [link, left] = [currentLink(), awaited];
  awaited = link;
  resume = null;
  if (link) await showJob(link);
  else {
    leave();
    await showHome();
  }
  if (left && left.id !== link?.id) {
    tell("The analysis that you left was not cancelled.", {
      "Go back to it": () => goTo(left),
      "Cancel it": async () => tellOfCancelling(await cancelJob(left.id), left),
    });
  }
}

async function showJob(link) {
  let job;
  try {
    job = await follow(link.id);
  } catch (error) {
    show(held ? "setup" : "welcome");
    if (error.status !== 404 || !currentKey()) throw error;
    const text =
      "This key has no such result. A link opens only with the key that made it, until it expires or is deleted.";
    return tell(text, { "Try another key": changeKey }, "error");
  } finally {
    if (awaited === link) awaited = null;
  }
  if (!job) return;
  remember({
    link,
    title: [link.fileName, job.result && responseOf(job.result)].filter(Boolean).join(" · "),
  });
  if (job.report) {
    shown = { job, link };
    showResult(job, link, (change) => attempt(() => withShownFile(change, run)));
    return show("result", responseOf(job.result));
  }
  if (job.status !== "succeeded") history.replaceState(null, "", location.pathname);
  await showHome();
  if (job.error) throw new Problem(job.error);
  tellOfCancelling(job, link);
}

function tellOfCancelling({ status }, link) {
  if (status === "cancelled") tell("The analysis was cancelled.");
  else
    tell("The analysis had already ended, so nothing was cancelled.", {
      "Show its result": () => goTo(link),
    });
}

/** Go back to the choices of the result that is shown, with a change to them. */
async function withShownFile(change, next) {
  const { job, link } = shown;
  const frozen = recordOf(link.id)?.choices;
  const proceed = async (file) => {
    const reading = readingWith(link.reading, change);
    const isHeld = file === held?.file && inWords(reading) === inWords(held.reading);
    const upload = isHeld ? held : await read(file, reading);
    if (!upload) return;
    hold(upload, frozen ? thaw(frozen) : blankChoices());
    if (upload.overview) {
      if (!frozen) await adoptResult(job.result);
      chosen.newRows ??= newRows.nameFor(job.result, link);
      adopt(change);
    }
    await take(upload, chosen);
    await next?.();
  };
  if (fileOfJob.has(job.id)) return proceed(fileOfJob.get(job.id));
  if (link.isExample) return proceed(await fetchExample());
  resume = proceed;
  tell(`The service keeps no data, so choose or drop ${link.fileName} again.`, { "Choose it": chooseFile });
  chooseFile();
}

/** A file that was chosen or dropped. */
async function receive(file) {
  if (!resume) return openFile(file);
  const { id, fileName } = shown.link;
  const isSame = file.name === fileName && [undefined, stampOf(file)].includes(recordOf(id)?.stamp);
  const text =
    file.name === fileName
      ? `This ${printable(fileName)} has another size or date than the one that the result came from.`
      : `The result came from ${printable(fileName)}, and this is ${printable(file.name)}.`;
  const answers = { resume: "Use it with these choices", afresh: "Start afresh with it" };
  const answer = isSame ? "resume" : await ask("This is another file", text, answers);
  if (answer === "resume") await resume(file);
  else if (answer === "afresh") await openFile(file);
}

function chooseFile() {
  byId("file").value = "";
  byId("file").click();
}

async function changeKey() {
  if ((await askForKey({ wasRefused: false })) && currentLink()) await showAddress();
}

async function erase() {
  if (!confirm("Delete this result for good? Its link will stop working.")) return;
  await deleteJob(shown.job.id);
  forget(shown.job.id);
  history.replaceState(null, "", location.pathname);
  await showHome();
  tell("The result was deleted.");
}

function on(selector, type, action) {
  for (const target of document.querySelectorAll(selector)) {
    target.addEventListener(type, (event) => {
      event.preventDefault();
      attempt(() => action(event));
    });
  }
}

on("[data-opens-file]", "click", chooseFile);
on("#file", "change", ({ target }) => target.files[0] && receive(target.files[0]));
on("#example", "click", openExample);
on("#sheet", "change", ({ target }) => openSheet(target.value));
on("#choices", "submit", run);
on("#reading", "submit", readAgain);
on("#revise", "click", () => withShownFile({}));
on("#erase", "click", erase);
on("#change-key", "click", changeKey);
on("[data-format]", "click", ({ target }) => download(shown.job, shown.link, target.dataset.format));
byId("skip").addEventListener("click", choices.focus);
onChange(() => reporting(choices.refresh));

addEventListener("popstate", () => attempt(showAddress));
addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  const [file] = event.dataTransfer.files;
  document.body.classList.remove("dragging");
  if (!file) return;
  event.preventDefault();
  if (!document.querySelector("dialog[open]")) attempt(() => receive(file));
});

attempt(currentLink() ? showAddress : checkAccess);
