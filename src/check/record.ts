import type { Recording } from "../result/saved-trace.js";
import type { Confirmed } from "../trace/failure.js";
import { Recorder } from "../trace/record.js";
import { loadDigest } from "./digest.js";
import type { Subject } from "./subject.js";

/** A failure in the form that a trace file keeps. */
export async function record(subject: Subject, confirmed: Confirmed): Promise<Recording> {
  const { language, settings } = subject;
  const stage = { ...subject, vocabulary: subject.vocabulary(), digest: await loadDigest() };
  return { language, settings, ...new Recorder(stage).record(confirmed) };
}
