// The commands that give a result again. Users' names are quoted for each language.

import { API, fieldsOf } from "./api.js";
import { currentKey } from "./key.js";

const shellWord = (text) => (/^[\w=@.,:/-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

function upload(field, fileName) {
  // Inside -F, curl gives a meaning of its own to commas and semicolons, and to a file named "-".
  const path = /^\w[\w .-]*$/.test(fileName) ? fileName : `"./${fileName.replace(/["\\]/g, "\\$&")}"`;
  return `-F ${shellWord(`${field}=@${path}`)}`;
}

/** It waits for the result however long that takes, and fails if the job does. `predict` names a file. */
export function curlCommand(fileName, { predict, ...options }) {
  const field = ([name, value]) =>
    `${/^\w[^;]*$/.test(value) ? "-F" : "--form-string"} ${shellWord(`${name}=${value}`)}`;
  const curl = `curl -sS --fail-with-body${currentKey() ? ' -H "Authorization: Bearer $POSTSTEP_API_KEY"' : ""}`;
  const jobs = shellWord(`${API}jobs`);
  const files = [upload("file", fileName), ...(predict ? [upload("predict", predict)] : [])];
  const fields = filled([...files, ...fieldsOf(options).map(field)]);
  return [
    `answer=$(${[`${curl} ${jobs}`, ...fields].join(" \\\n  ")}) || { echo "$answer"; false; } &&`,
    `job=${jobs}/$(echo "$answer" | cut -d '"' -f 4) &&`,
    `while ${curl} "$job?wait=60" | grep -q '"finished_at":null'; do :; done &&`,
    `${curl} "$job/result?format=text&strict=true"`,
  ].join("\n");
}

export function pythonCommand(fileName, options) {
  const words = [
    literal(fileName),
    ...Object.entries(options).map(([name, value]) => `${name}=${literal(value)}`),
  ];
  const lines = filled(words.map((word) => `${word},`)).join("\n    ");
  return `import poststep\n\nresult = poststep.analyze(\n    ${lines}\n)\nprint(result)`;
}

function literal(value) {
  if (typeof value === "boolean") return value ? "True" : "False";
  if (value === null) return "None";
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (typeof value !== "object") return JSON.stringify(value);
  const pairs = Object.entries(value).map(([name, each]) => `${literal(name)}: ${literal(each)}`);
  return `{${pairs.join(", ")}}`;
}

/** Join words into lines that fit a terminal. */
function filled(words, width = 90) {
  const lines = [];
  for (const word of words) {
    if (lines.length && lines.at(-1).length + word.length < width) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}
