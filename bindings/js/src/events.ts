/** Why two tones were not taken for a key. */
export interface Refusal {
  /** For programs, such as "low-frequency". */
  rule: string;
  /** For people, such as "too short: 20 ms, the limit is 30 ms". */
  reason: string;
  measured: number;
  limit: number;
  unit: string;
}

/** Times are in seconds from the start of the stream. */
export interface Key {
  key: string;
  channel: number;
  start: number;
  duration: number;
  /** When the detector told of it. */
  time: number;
  /** False while it still sounds, and `duration` is what has been heard so far. */
  ended: boolean;
  lowHz: number;
  highHz: number;
  /** Of the louder tone. */
  levelDbm0: number;
  /** High minus low. */
  twistDb: number;
  snrDb: number;
  /** Only a near miss has one, and those come only with `nearMisses`. */
  refusal: Refusal | null;
}

/** What became of a number. Texts that do not apply are null. */
export interface Decision {
  status: "routed" | "invalid" | "incomplete";
  keys: string;
  kind: string | null;
  target: string | null;
  /** The next exchange. */
  via: string | null;
  /** The keys that go down its trunk. */
  send: string | null;
  /** The rule that routed or refused it. */
  rule: string | null;
  /** Why it was not routed. */
  reason: string | null;
  when: "key" | "timer";
  channel: number;
  /** In seconds. */
  time: number;
}

/** Sorts by time, then by channel. The engine keeps only each channel's events in order. */
export function inOrder<T extends Key | Decision>(events: T[]): T[] {
  return events.length < 2
    ? events
    : events.sort((a, b) => a.time - b.time || a.channel - b.channel);
}
