import { asCount, asNumber, asText, call, Handle, heap, scratch, using } from "./engine.js";
import { LimitError } from "./errors.js";
import { type ArrayOf, asArray, type Encoding, encodingNumber, sampleBytes } from "./samples.js";

export interface GenerateOptions<E extends Encoding = Encoding> {
  /** A key's tones; default 100. */
  onMs?: number;
  /** The silence after each key; default 100. */
  offMs?: number;
  /** The silence for a comma; default 2000. */
  pauseMs?: number;
  /** The rise and the fall of the tones; default 2. */
  rampMs?: number;
  /** Of the louder tone; default -10. */
  levelDbm0?: number;
  /** High minus low. */
  twistDb?: number;
  /** How far each tone is off its frequency. */
  lowErrorPct?: number;
  highErrorPct?: number;
  /** Default "s16". */
  encoding?: E;
}

/** In the order of tones_create's arguments. */
const defaults = {
  onMs: 100,
  offMs: 100,
  pauseMs: 2000,
  rampMs: 2,
  levelDbm0: -10,
  twistDb: 0,
  lowErrorPct: 0,
  highErrorPct: 0,
};

const BLOCK_BYTES = 16384;
const MAX_BYTES = 2 ** 30;

/** The tones of `keys`, each followed by `offMs` of silence. A comma is a pause. */
export function generate<E extends Encoding = "s16">(
  keys: string,
  rate = 8000,
  options: GenerateOptions<E> = {},
): ArrayOf<E> {
  const encoding = options.encoding ?? ("s16" as E);
  const names = Object.keys(defaults) as (keyof typeof defaults)[];
  const made = call(
    "tones_create",
    asText(keys, "keys"),
    asCount(rate, "a sample rate"),
    encodingNumber(encoding),
    ...names.map((name) => asNumber(options[name] ?? defaults[name], name)),
  );
  return using(new Handle(made.value, "tones_destroy"), ({ pointer }) => {
    const length = call("tones_remaining", pointer).value * sampleBytes(encoding);
    if (length > MAX_BYTES) throw new LimitError("the tones would take more than 1 GiB");
    const bytes = new Uint8Array(length);
    const at = scratch(BLOCK_BYTES);
    for (let done = 0; done < length; done += BLOCK_BYTES) {
      const part = Math.min(BLOCK_BYTES, length - done);
      call("tones_read", pointer, at, part / sampleBytes(encoding));
      bytes.set(heap().subarray(at, at + part), done);
    }
    return asArray(bytes, encoding);
  });
}
