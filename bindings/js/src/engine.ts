// The one instance of the engine, and the calls into it. ../host.h has the other half.
import wasm from "tonedial.wasm";
import { ArgumentError, errorClasses, TonedialError } from "./errors.js";
import type { Decision, Key } from "./events.js";

/** The functions that the C files mark FOR_HOST. */
type Name =
  | "about"
  | `listener_${"create" | "destroy" | "add_plan" | "add_muter" | "feed" | "flush" | "dialled"}`
  | `plan_${"names" | "create" | "destroy" | "about" | "number" | "judge"}`
  | `tones_${"create" | "remaining" | "read" | "destroy"}`
  | "callsign_parse"
  | "keypad_convert";

type Exports = Record<Name | "malloc" | "free" | "_initialize", (...args: number[]) => number> & {
  memory: WebAssembly.Memory;
};

/** What a call returned, and what it told on the way. Times are still in samples. */
export interface Reply {
  value: number;
  texts: string[];
  keys: Key[];
  decisions: Decision[];
  error?: TonedialError;
}

const KEY_DOWN = 1;

let instance: Exports | undefined;
let views = viewsOf(new ArrayBuffer(0));
let reply = emptyReply();
let scratchAt = 0;
let scratchBytes = 0;

export function emptyReply(): Reply {
  return { value: 0, texts: [], keys: [], decisions: [] };
}

interface Views {
  byte: Uint8Array;
  s16: Int16Array;
  f32: Float32Array;
}

function viewsOf(buffer: ArrayBuffer): Views {
  return {
    byte: new Uint8Array(buffer),
    s16: new Int16Array(buffer),
    f32: new Float32Array(buffer),
  };
}

/** The engine's memory. A view of it goes empty when that grows, so keep none across a call. */
export function memory(): Views {
  if (views.byte.length === 0) views = viewsOf(engine().memory.buffer);
  return views;
}

export function heap(): Uint8Array {
  return memory().byte;
}

function textAt(pointer: number): string {
  const start = pointer >>> 0;
  return new TextDecoder().decode(heap().subarray(start, heap().indexOf(0, start)));
}

const host: Record<string, (...args: number[]) => void> = {
  text: (text) => reply.texts.push(textAt(text)),
  error(status, message, line, column) {
    reply.error ??= new (errorClasses[status] ?? TonedialError)(textAt(message), line, column);
  },
  key(type, key, channel, start, duration, time, lowHz, highHz, levelDbm0, twistDb, snrDb) {
    reply.keys.push({
      key: String.fromCharCode(key),
      channel,
      start,
      duration,
      time,
      ended: type !== KEY_DOWN,
      lowHz,
      highHz,
      levelDbm0,
      twistDb,
      snrDb,
      refusal: null,
    });
  },
  refusal(rule, reason, measured, limit, unit) {
    const texts = { rule: textAt(rule), reason: textAt(reason), unit: textAt(unit) };
    reply.keys[reply.keys.length - 1].refusal = { ...texts, measured, limit };
  },
  decision(status, keys, kind, target, via, send, rule, reason, when, channel, time) {
    reply.decisions.push({
      status: textAt(status) as Decision["status"],
      keys: textAt(keys),
      kind: textAt(kind) || null,
      target: textAt(target) || null,
      via: textAt(via) || null,
      send: textAt(send) || null,
      rule: textAt(rule) || null,
      reason: textAt(reason) || null,
      when: textAt(when) as Decision["when"],
      channel,
      time,
    });
  },
};

// The C library's formatting links these in, but the engine does no I/O.
const noFile = (): never => {
  throw new TonedialError("the engine has no files");
};
const system = { fd_close: noFile, fd_seek: noFile, fd_write: noFile };

function engine(): Exports {
  if (instance) return instance;
  if (!WebAssembly.validate(wasm)) {
    throw new TonedialError("tonedial needs WebAssembly with SIMD, which is missing here");
  }
  const imports = { host, wasi_snapshot_preview1: system };
  instance = new WebAssembly.Instance(new WebAssembly.Module(wasm), imports).exports as Exports;
  instance._initialize();
  return instance;
}

function allocate(bytes: number): number {
  const pointer = bytes < 2 ** 31 ? engine().malloc(bytes) >>> 0 : 0;
  if (!pointer) throw new TonedialError("out of memory");
  return pointer;
}

/** Room in the engine's memory for samples on their way in or out, until it is next asked for. */
export function scratch(bytes: number): number {
  if (bytes > scratchBytes) {
    const larger = allocate(bytes);
    engine().free(scratchAt);
    [scratchAt, scratchBytes] = [larger, bytes];
  }
  return scratchAt;
}

/** The engine's functions, which from now on add what they tell to `into`. */
export function telling(into: Reply): Exports {
  reply = into;
  return engine();
}

/** Calls a function with numbers and texts. Undefined is NULL. */
export function call(name: Name, ...args: (number | string | undefined)[]): Reply {
  const copies: number[] = [];
  const passed = (arg: number | string | undefined): number => {
    if (typeof arg !== "string") return arg ?? 0;
    const bytes = new TextEncoder().encode(`${arg}\0`);
    const pointer = allocate(bytes.length);
    copies.push(pointer);
    heap().set(bytes, pointer);
    return pointer;
  };
  try {
    const numbers = args.map(passed);
    const told = emptyReply();
    told.value = telling(told)[name](...numbers);
    if (told.error) throw told.error;
    return told;
  } finally {
    for (const pointer of copies) engine().free(pointer);
  }
}

// Callers in plain JavaScript can pass anything, and C would take a number for an address.

export function asText(value: string, what: string): string {
  if (typeof value !== "string") throw new TypeError(`${what} must be a string`);
  if (value.includes("\0")) throw new ArgumentError(`${what} holds a NUL character`);
  return value;
}

export function asNumber(value: number, what: string): number {
  if (typeof value !== "number") throw new TypeError(`${what} must be a number`);
  if (Number.isNaN(value)) throw new ArgumentError(`${what} is NaN`);
  return value;
}

export function asCount(value: number, what: string): number {
  if (asNumber(value, what) !== value >>> 0) throw new ArgumentError(`${what} cannot be ${value}`);
  return value;
}

const unreachable = new FinalizationRegistry<() => void>((destroy) => destroy());

/** An object in the engine's memory, which is freed by `close` or else by the garbage collector. */
export class Handle {
  #pointer: number;
  readonly #destroy: () => void;

  constructor(pointer: number, destroy: Name) {
    this.#pointer = pointer;
    this.#destroy = destroyer(destroy, pointer);
    unreachable.register(this, this.#destroy, this);
  }

  get pointer(): number {
    if (!this.#pointer) throw new ArgumentError("it is used after close()");
    return this.#pointer;
  }

  close(): void {
    if (unreachable.unregister(this)) this.#destroy();
    this.#pointer = 0;
  }
}

// Made apart from the handle, which a closure in its constructor would keep alive.
function destroyer(name: Name, pointer: number): () => void {
  return () => call(name, pointer);
}

/** Runs a job with an object, and closes that whatever happens. */
export function using<T extends { close(): void }, R>(it: T, job: (it: T) => R): R {
  try {
    return job(it);
  } finally {
    it.close();
  }
}
