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

/** Samples in an array that can be copied to the engine as it is. */
export interface Typed {
  array: Exclude<Samples, ArrayBuffer>;
  encoding: Encoding;
  /** What the array's elements are in the engine's memory. */
  element: "s16" | "f32" | "byte";
}

/** The samples' own encoding must agree with one that is `given`. */
export function typed(samples: Samples, given: Encoding | undefined): Typed {
  // Not instanceof, which fails for an array from another frame or from a test runner's sandbox.
  const type = (samples as Partial<Samples> | undefined)?.[Symbol.toStringTag];
  const array = samples as Typed["array"];
  if (type === "Int16Array" || type === "Float32Array" || type === "Float64Array") {
    const encoding = type === "Int16Array" ? "s16" : "f32";
    if (given === undefined || given === encoding) return { array, encoding, element: encoding };
    throw new ArgumentError(`a ${type} holds ${encoding} samples, not ${given}`);
  }
  if (type === "ArrayBuffer") return typed(new Uint8Array(samples as ArrayBuffer), given);
  if (type === "Uint8Array") return { array, encoding: given ?? "s16", element: "byte" };
  throw new TypeError("samples must be an Int16Array, a Float32Array or bytes");
}

/** The samples as bytes, with their encoding. */
export function asBytes(samples: Samples, given: Encoding | undefined): [Uint8Array, Encoding] {
  const { array, encoding } = typed(samples, given);
  const plain = array.BYTES_PER_ELEMENT === 8 ? new Float32Array(array) : array;
  return [new Uint8Array(plain.buffer, plain.byteOffset, plain.byteLength), encoding];
}

export function isPlanar(audio: Audio): audio is readonly Samples[] {
  return Array.isArray(audio) && typeof audio[0] !== "number";
}
