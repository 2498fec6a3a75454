import { asText, call } from "./engine.js";

/** The parts of "dl/oe1kbc/p-7", in capitals. Those that a call lacks are "". */
export interface Callsign {
  /** OE1KBC */
  call: string;
  /** OE */
  prefix: string;
  /** 1 */
  area: string;
  /** KBC */
  suffix: string;
  /** DL */
  location: string;
  /** P */
  modifier: string;
  /** 7 */
  tag: string;
}

export type Keypad = "echolink" | "telephone";

/** Reads a call as people type it. */
export function parseCallsign(text: string): Callsign {
  const parts = call("callsign_parse", asText(text, "a callsign")).texts;
  const [whole, prefix, area, suffix, location, modifier, tag] = parts;
  return { call: whole, prefix, area, suffix, location, modifier, tag };
}

/** The keys for a text, two a character. */
export function spell(text: string, keypad: Keypad): string {
  return call("keypad_convert", asText(text, "a text"), asText(keypad, "a keypad"), 1).texts[0];
}

/** The text that pairs of keys spell. */
export function unspell(keys: string, keypad: Keypad): string {
  return call("keypad_convert", asText(keys, "keys"), asText(keypad, "a keypad"), 0).texts[0];
}
