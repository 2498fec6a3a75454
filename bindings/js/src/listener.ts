// What a detector, a dialler and a muter share: a listener in the engine, and the way into it.
import {
  asCount,
  asText,
  call,
  emptyReply,
  Handle,
  heap,
  memory,
  type Reply,
  scratch,
  telling,
} from "./engine.js";
import { ArgumentError } from "./errors.js";
import { inOrder } from "./events.js";
import {
  type Audio,
  type Encoding,
  encodingNumber,
  isPlanar,
  type Samples,
  sampleBytes,
  type Typed,
  typed,
} from "./samples.js";

export interface HearingOptions {
  /** Default 1, or for a whole recording that is a list of channels, their number. */
  channels?: number;
  /** A profile's name or limits, such as "ntt" or "min_level_dbm0=-40". */
  profile?: string;
  /** Of samples that are given as bytes. */
  encoding?: Encoding;
}

export interface KeyOptions {
  /** Give each key twice: as soon as it is confirmed, and when it has ended. */
  keyDown?: boolean;
  /** Give the tones that were refused too, with their `refusal`. It is slower. */
  nearMisses?: boolean;
}

export interface ChannelOption {
  /** Only this channel, counted from 0. */
  channel?: number;
}

const ALL_CHANNELS = -1;
const S16 = encodingNumber("s16");
const BLOCK_BYTES = 16384; // stays in the CPU's first cache between the copy and the detector

/** The options for a whole recording. */
export function fitted<T extends HearingOptions>(audio: Audio, options: T): T {
  return isPlanar(audio) ? { channels: audio.length, ...options } : options;
}

export class Listener {
  readonly handle: Handle;
  readonly channels: number;
  readonly #encoding: Encoding | undefined;
  readonly #keyDown: boolean;

  constructor(
    readonly rate: number,
    options: HearingOptions & KeyOptions,
  ) {
    this.channels = asCount(options.channels ?? 1, "a number of channels");
    this.#encoding = options.encoding;
    this.#keyDown = options.keyDown ?? false;
    encodingNumber(options.encoding ?? "s16");
    const made = call(
      "listener_create",
      asCount(rate, "a sample rate"),
      this.channels,
      asText(options.profile ?? "default", "a profile"),
      options.nearMisses ? 1 : 0,
    );
    this.handle = new Handle(made.value, "listener_destroy");
  }

  /** `muted` gets a muter's output. */
  feed(audio: Audio, channel: number | undefined, muted?: Uint8Array): Reply {
    const reply = emptyReply();
    if (audio instanceof Int16Array && this.#isPacket(audio) && !muted) {
      this.#feedPacket(reply, audio, this.which(channel));
    } else if (!isPlanar(audio)) {
      this.#feed(reply, this.#frames(audio, channel), this.which(channel), muted);
    } else if (channel !== undefined || audio.length !== this.channels) {
      const wanted = channel === undefined ? this.channels : "one array";
      throw new ArgumentError(`the list has ${audio.length} channels, in place of ${wanted}`);
    } else {
      const planes = audio.map((samples, i) => this.#frames(samples, i));
      for (const [i, plane] of planes.entries()) this.#feed(reply, plane, i);
    }
    return this.#inSeconds(reply);
  }

  /** `held` is the address for a muter's last frames. */
  flush(channel: number | undefined, held = 0): Reply {
    return this.#inSeconds(call("listener_flush", this.handle.pointer, this.which(channel), held));
  }

  which(channel: number | undefined): number {
    if (channel === undefined) return ALL_CHANNELS;
    if (asCount(channel, "a channel") < this.channels) return channel;
    throw new ArgumentError(`there is no channel ${channel}`);
  }

  #isPacket(samples: Int16Array): boolean {
    const plain = this.#encoding === undefined || this.#encoding === "s16";
    return plain && this.channels === 1 && samples.length <= BLOCK_BYTES / 2;
  }

  /** For a packet, the general way takes as long as the detector does. */
  #feedPacket(reply: Reply, samples: Int16Array, which: number): void {
    const at = scratch(BLOCK_BYTES);
    memory().s16.set(samples, at >>> 1);
    telling(reply).listener_feed(this.handle.pointer, which, at, samples.length, S16);
    if (reply.error) throw reply.error;
  }

  #frames(samples: Samples, channel: number | undefined): Frames {
    const { array, encoding, element } = typed(samples, this.#encoding);
    const width = channel === undefined ? this.channels : 1;
    const stride = element === "byte" ? width * sampleBytes(encoding) : width;
    if (array.length % stride === 0) return { array, encoding, element, stride };
    const unit = element === "byte" ? "bytes" : "samples";
    throw new ArgumentError(`${array.length} ${unit} are not whole frames of ${stride}`);
  }

  #feed(reply: Reply, frames: Frames, which: number, muted?: Uint8Array): void {
    const { array, element, stride } = frames;
    const encoding = encodingNumber(frames.encoding);
    const size = Math.min(array.BYTES_PER_ELEMENT, 4); // the copy narrows doubles to floats
    // A muter takes a second at most.
    const step = stride * Math.min(Math.ceil(BLOCK_BYTES / (stride * size)), this.rate);
    const self = this.handle.pointer;
    const at = scratch(step * size);
    for (let done = 0; done < array.length; done += step) {
      const block = array.length <= step ? array : array.subarray(done, done + step);
      memory()[element].set(block, at / size);
      telling(reply).listener_feed(self, which, at, block.length / stride, encoding);
      if (reply.error) throw reply.error;
      muted?.set(heap().subarray(at, at + block.length * size), done * size);
    }
  }

  #inSeconds(reply: Reply): Reply {
    if (!reply.keys.length && !reply.decisions.length) return reply; // as for most packets
    if (!this.#keyDown) reply.keys = reply.keys.filter((key) => key.ended);
    for (const key of inOrder(reply.keys)) {
      key.start /= this.rate;
      key.duration /= this.rate;
      key.time /= this.rate;
    }
    for (const decision of inOrder(reply.decisions)) decision.time /= this.rate;
    return reply;
  }
}

interface Frames extends Typed {
  /** The array's elements in one frame. */
  stride: number;
}
