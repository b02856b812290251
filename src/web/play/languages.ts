import { isProtocol } from "../../commands/inputs/models.js";
import { isSlicc } from "../../commands/inputs/slicc.js";
import { refuseSliccOptions, type ModelOptions } from "../../commands/languages/options.js";
import type { Source } from "../../source/source.js";
import { playableMurphi } from "./murphi.js";
import type { Playable } from "./playable.js";
import { playableProtocol } from "./protocol.js";
import { playableSlicc } from "./slicc.js";

/** Throws an `InputError` if the model has errors. */
export function playableOf(source: Source, options: ModelOptions): Playable {
  if (isSlicc(source)) return playableSlicc(source, options);
  refuseSliccOptions(source, options);
  return (isProtocol(source) ? playableProtocol : playableMurphi)(source, options);
}
