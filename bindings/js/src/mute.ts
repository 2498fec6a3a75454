import { asNumber, call, heap, scratch, using } from "./engine.js";
import { type HearingOptions, Listener } from "./listener.js";
import {
  type ArrayOf,
  asArray,
  asBytes,
  type Encoding,
  encodingNumber,
  type Samples,
  sampleBytes,
} from "./samples.js";

export interface MuterOptions<E extends Encoding = Encoding> extends HearingOptions {
  /** Of the samples that go in and come out; default "s16". */
  encoding?: E;
  /** Stay muted between keys, until # or until `gapMs` pass with no key. */
  wholeNumber?: boolean;
  /** Default 3000. */
  gapMs?: number;
  /** How long audio is held back; default 60, or more if the profile needs it. */
  delayMs?: number;
  /** Muted before and after each key; default 8. */
  marginMs?: number;
  /** Muted after a key that is not clean, as it may ring on; default 200. */
  echoMs?: number;
}

/** Silences the keys in a stream that comes in pieces. The audio comes out `delay` frames late. */
export class Muter<E extends Encoding = "s16"> {
  readonly delay: number;
  readonly #listener: Listener;
  readonly #encoding: E;

  constructor(rate: number, options: MuterOptions<E> = {}) {
    const { delayMs, marginMs = 8, gapMs = 3000, echoMs = 200 } = options;
    this.#encoding = options.encoding ?? ("s16" as E);
    this.#listener = new Listener(rate, { ...options, encoding: this.#encoding });
    this.delay = call(
      "listener_add_muter",
      this.#listener.handle.pointer,
      encodingNumber(this.#encoding),
      delayMs === undefined ? Number.NaN : asNumber(delayMs, "delayMs"),
      asNumber(marginMs, "marginMs"),
      options.wholeNumber ? asNumber(gapMs, "gapMs") : 0,
      asNumber(echoMs, "echoMs"),
    ).value;
  }

  /** Takes the next frames of all channels, and gives as many. */
  feed(samples: Samples): ArrayOf<E> {
    const [bytes] = asBytes(samples, this.#encoding);
    const muted = new Uint8Array(bytes.length);
    this.#listener.feed(bytes, undefined, muted);
    return asArray(muted, this.#encoding);
  }

  /** Ends the stream, and gives the `delay` frames that were still held back. */
  flush(): ArrayOf<E> {
    const bytes = this.delay * this.#listener.channels * sampleBytes(this.#encoding);
    const at = scratch(bytes);
    this.#listener.flush(undefined, at);
    return asArray(heap().slice(at, at + bytes), this.#encoding);
  }

  /** Frees its memory now, and not when the garbage collector comes. */
  close(): void {
    this.#listener.handle.close();
  }
}

/** A copy of a whole recording in which the keys are silent. No sample moves. */
export function mute(samples: Int16Array, rate: number, options?: MuterOptions): ArrayOf<"s16">;
export function mute(
  samples: Float32Array | Float64Array,
  rate: number,
  options?: MuterOptions,
): ArrayOf<"f32">;
export function mute<E extends Encoding = "s16">(
  samples: Uint8Array | ArrayBuffer,
  rate: number,
  options?: MuterOptions<E>,
): ArrayOf<E>;
export function mute(samples: Samples, rate: number, options: MuterOptions = {}): Samples {
  const [bytes, encoding] = asBytes(samples, options.encoding);
  return using(new Muter(rate, { ...options, encoding }), (muter) => {
    const early = new Uint8Array(muter.feed(bytes).buffer);
    const late = new Uint8Array(muter.flush().buffer);
    const delayed = new Uint8Array(early.length + late.length);
    delayed.set(early);
    delayed.set(late, early.length);
    return asArray(delayed.slice(late.length), encoding);
  });
}
