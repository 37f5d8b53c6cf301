// The link to a job. It holds what the service doesn't keep, after the #, so that no log gets it.

import { READING_NAMES } from "./reading.js";

/** `isVoid` is whether the job's guarantee was lost to hindsight. */
export function addressOf({ id, fileName, reading, newRows, isExample, isVoid }) {
  const flags = {
    ...(newRows && { predict: newRows }),
    ...(isExample && { example: 1 }),
    ...(isVoid && { hindsight: 1 }),
  };
  return `#${new URLSearchParams({ job: id, file: fileName, ...reading, ...flags })}`;
}

export function currentLink() {
  const parts = new URLSearchParams(location.hash.slice(1));
  if (!parts.get("job")) return null;
  return {
    id: parts.get("job"),
    fileName: parts.get("file") || "data.csv",
    reading: Object.fromEntries([...parts].filter(([name]) => READING_NAMES.includes(name))),
    newRows: parts.get("predict"),
    isExample: parts.has("example"),
    isVoid: parts.has("hindsight"),
  };
}
