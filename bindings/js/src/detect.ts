import { using } from "./engine.js";
import type { Key } from "./events.js";
import {
  type ChannelOption,
  fitted,
  type HearingOptions,
  type KeyOptions,
  Listener,
} from "./listener.js";
import type { Audio } from "./samples.js";

export interface DetectorOptions extends HearingOptions, KeyOptions {}

/** Hears a stream that comes in pieces. The keys do not depend on how it is cut. */
export class Detector {
  readonly #listener: Listener;

  constructor(rate: number, options: DetectorOptions = {}) {
    this.#listener = new Listener(rate, options);
  }

  /** Hears the next samples of every channel, or of one, and gives the keys that ended. */
  feed(audio: Audio, options?: ChannelOption): Key[] {
    return this.#listener.feed(audio, options?.channel).keys;
  }

  /** Ends the stream of every channel, or of one, and gives a key that was still sounding. */
  flush(options?: ChannelOption): Key[] {
    return this.#listener.flush(options?.channel).keys;
  }

  /** Frees its memory now, and not when the garbage collector comes. */
  close(): void {
    this.#listener.handle.close();
  }
}

/** The keys in a whole recording. */
export function detect(audio: Audio, rate: number, options: DetectorOptions = {}): Key[] {
  return using(new Detector(rate, fitted(audio, options)), (it) =>
    it.feed(audio).concat(it.flush()),
  );
}
