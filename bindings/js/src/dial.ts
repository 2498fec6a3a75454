import { asText, call, Handle, type Reply, using } from "./engine.js";
import { LimitError, ParseError } from "./errors.js";
import { type Decision, inOrder, type Key } from "./events.js";
import {
  type ChannelOption,
  fitted,
  type HearingOptions,
  type KeyOptions,
  Listener,
} from "./listener.js";
import type { Audio } from "./samples.js";

export interface PlanOptions {
  /** The region of this exchange, such as "OE6". */
  home?: string;
  /** Laid over the plan's own, such as "short-timer=2s". */
  settings?: string;
}

export interface DiallerOptions extends HearingOptions, KeyOptions {
  /** Is told of each key, before `feed` or `flush` returns. */
  onKey?: (key: Key) => void;
}

const [SOURCE_NAME, SOURCE_MAP, SOURCE_TEXT] = [0, 1, 2];
const MAX_KEYS = 63;

const handles = new WeakMap<Plan, Handle>();

function handleOf(plan: Plan): Handle {
  const handle = handles.get(plan);
  if (!handle) throw new TypeError("expected a Plan");
  return handle;
}

/** The names of the built-in plans. */
export function plans(): string[] {
  return call("plan_names").texts;
}

/** Which keys make a number, and where each number goes. Any number of diallers may share one. */
export class Plan {
  readonly title: string;
  /** Those that can be `home`. */
  readonly regions: readonly string[];

  /** `plan` is a built-in plan's name, an H.248 digit map in brackets, or a plan file's text. */
  constructor(plan: string, { home, settings }: PlanOptions = {}) {
    let source = /[=\n]/.test(asText(plan, "a plan").trim()) ? SOURCE_TEXT : SOURCE_NAME;
    if (/^\s*([TSL]:.*)?\(/.test(plan)) source = SOURCE_MAP;
    const made = call(
      "plan_create",
      source,
      plan,
      home === undefined ? undefined : asText(home, "home"),
      settings === undefined ? undefined : asText(settings, "settings"),
    );
    handles.set(this, new Handle(made.value, "plan_destroy"));
    [this.title, ...this.regions] = call("plan_about", made.value).texts;
  }

  /** The keys that reach a station as people type it, or any other target, from home. */
  number(target: string): string {
    return call("plan_number", handleOf(this).pointer, asText(target, "a target")).texts[0];
  }

  /** What becomes of one whole number, as a SIP phone sends it: no key edits or ends it. */
  judge(number: string): Decision {
    const keys = asText(number, "a number")
      .replace(/[\s().-]/g, "")
      .toUpperCase();
    const stray = /[^0-9A-D*#]/u.exec(keys);
    if (stray) throw new ParseError(`'${stray[0]}' is not a key`);
    if (keys.length > MAX_KEYS) throw new LimitError(`a number has ${MAX_KEYS} keys at most`);
    return call("plan_judge", handleOf(this).pointer, keys).decisions[0];
  }

  /** Frees its memory now. Its diallers stop working. */
  close(): void {
    handleOf(this).close();
  }
}

/** Hears a stream that comes in pieces, and gives the decisions. Timers run on its samples. */
export class Dialler {
  readonly #plan: Handle;
  readonly #listener: Listener;
  readonly #onKey: DiallerOptions["onKey"];

  constructor(plan: Plan, rate: number, options: DiallerOptions = {}) {
    this.#plan = handleOf(plan);
    this.#onKey = options.onKey;
    this.#listener = new Listener(rate, options);
    call("listener_add_plan", this.#listener.handle.pointer, this.#plan.pointer);
  }

  /** Hears the next samples of every channel, or of one. */
  feed(audio: Audio, options?: ChannelOption): Decision[] {
    return this.#tell(this.#live().feed(audio, options?.channel));
  }

  /** Ends the stream of every channel, or of one, and lets a pending timer run out. */
  flush(options?: ChannelOption): Decision[] {
    return this.#tell(this.#live().flush(options?.channel));
  }

  /** The keys of the number in progress; "" if there is none. */
  dialled({ channel = 0 }: ChannelOption = {}): string {
    const listener = this.#live();
    return call("listener_dialled", listener.handle.pointer, listener.which(channel)).texts[0];
  }

  /** Frees its memory now, and not when the garbage collector comes. */
  close(): void {
    this.#listener.handle.close();
  }

  #live(): Listener {
    void this.#plan.pointer; // throws if the plan has been closed
    return this.#listener;
  }

  #tell({ keys, decisions }: Reply): Decision[] {
    for (const key of keys) this.#onKey?.(key);
    return decisions;
  }
}

/** The decisions in a whole recording. */
export function dial(
  audio: Audio,
  rate: number,
  plan: Plan,
  options: DiallerOptions = {},
): Decision[] {
  const dialler = new Dialler(plan, rate, fitted(audio, options));
  return inOrder(using(dialler, (it) => it.feed(audio).concat(it.flush())));
}
