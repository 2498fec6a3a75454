// Hears, generates and mutes DTMF keys, and routes the numbers that they spell.
import { call } from "./engine.js";

export { type Callsign, type Keypad, parseCallsign, spell, unspell } from "./address.js";
export { Detector, type DetectorOptions, detect } from "./detect.js";
export { Dialler, type DiallerOptions, dial, Plan, type PlanOptions, plans } from "./dial.js";
export {
  AmbiguousError,
  ArgumentError,
  LimitError,
  NotFoundError,
  ParseError,
  TonedialError,
} from "./errors.js";
export type { Decision, Key, Refusal } from "./events.js";
export { type GenerateOptions, generate } from "./generate.js";
export { Muter, type MuterOptions, mute } from "./mute.js";
export type { Audio, Encoding, Samples } from "./samples.js";

/** The engine's version, and the name of the kernel with which it hears. */
export function about(): { version: string; kernel: string } {
  const [version, kernel] = call("about").texts;
  return { version, kernel };
}
