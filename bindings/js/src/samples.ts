import { ArgumentError } from "./errors.js";

export type Encoding = "s16" | "f32" | "ulaw" | "alaw";

/** Floats have a full scale of 1. Bytes are 16-bit samples unless an `encoding` says otherwise. */
export type Samples = Int16Array | Float32Array | Float64Array | Uint8Array | ArrayBuffer;

/** Frames of one sample a channel, or a list with each channel's samples, as Web Audio has them. */
export type Audio = Samples | readonly Samples[];

/** The array that holds samples of an encoding. */
export type ArrayOf<E extends Encoding> = E extends "s16"
  ? Int16Array<ArrayBuffer>
  : E extends "f32"
    ? Float32Array<ArrayBuffer>
    : Uint8Array<ArrayBuffer>;

/** In the order of td_encoding. */
const encodings: readonly Encoding[] = ["s16", "f32", "ulaw", "alaw"];
const arrays = { s16: Int16Array, f32: Float32Array, ulaw: Uint8Array, alaw: Uint8Array };

export function encodingNumber(encoding: Encoding): number {
  const number = encodings.indexOf(encoding);
  if (number >= 0) return number;
  throw new ArgumentError(`there is no encoding '${encoding}': use ${encodings.join(", ")}`);
}

export function sampleBytes(encoding: Encoding): number {
  return arrays[encoding].BYTES_PER_ELEMENT;
}

/** The samples in bytes that fill their buffer. */
export function asArray<E extends Encoding>(
  bytes: Uint8Array<ArrayBuffer>,
  encoding: E,
): ArrayOf<E> {
  return new arrays[encoding](bytes.buffer) as ArrayOf<E>;
}

/** The samples as bytes, with their encoding, which must agree with the one that was `given`. */
export function asBytes(samples: Samples, given: Encoding | undefined): [Uint8Array, Encoding] {
  let encoding: Encoding;
  // Not instanceof, which fails for an array from another frame or from a test runner's sandbox.
  const type = (samples as Partial<Samples> | undefined)?.[Symbol.toStringTag];
  if (type === "Int16Array") encoding = "s16";
  else if (type === "Float32Array" || type === "Float64Array") encoding = "f32";
  else if (type === "Uint8Array" || type === "ArrayBuffer") encoding = given ?? "s16";
  else throw new TypeError("samples must be an Int16Array, a Float32Array or bytes");
  if (given !== undefined && encodingNumber(given) !== encodingNumber(encoding)) {
    throw new ArgumentError(`a ${type} holds ${encoding} samples, not ${given}`);
  }
  const array = type === "Float64Array" ? new Float32Array(samples as Float64Array) : samples;
  if (!ArrayBuffer.isView(array)) return [new Uint8Array(array), encoding];
  return [new Uint8Array(array.buffer, array.byteOffset, array.byteLength), encoding];
}

export function isPlanar(audio: Audio): audio is readonly Samples[] {
  return Array.isArray(audio) && typeof audio[0] !== "number";
}
