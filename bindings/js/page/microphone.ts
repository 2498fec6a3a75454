// The microphone's samples, as they come.

// It runs on the audio thread, and hands over about 20 ms at a time.
const TAP = `registerProcessor("tap", class extends AudioWorkletProcessor {
  block = [];
  process([[samples = []]]) {
    this.block.push(...samples);
    if (this.block.length >= sampleRate / 50) {
      this.port.postMessage(new Float32Array(this.block));
      this.block = [];
    }
    return true;
  }
});`;

const causes: Record<string, string> = {
  NotAllowedError:
    "The microphone was refused. Allow it in your browser's settings for this page, and try again.",
  NotFoundError: "No microphone was found. Connect one, and try again.",
  NotReadableError: "The microphone cannot be opened. Another program may be using it.",
};

export interface Microphone {
  rate: number;
  onSamples?: (samples: Float32Array) => void;
  /** It was unplugged, or the permission was taken back. */
  onLost?: () => void;
  close(): void;
}

/** Throws an Error with a message for the user. */
export async function openMicrophone(): Promise<Microphone> {
  if (!navigator.mediaDevices) {
    throw new Error("Browsers give the microphone only to a page on HTTPS or on this device.");
  }
  const context = new AudioContext(); // while the click still counts as the user's wish
  let stream: MediaStream | undefined;
  const close = (): void => {
    for (const track of stream?.getTracks() ?? []) track.stop();
    void context.close();
  };
  try {
    // These filters take steady tones for noise or for echo.
    const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
    stream = await navigator.mediaDevices.getUserMedia({ audio });
    await context.audioWorklet.addModule(`data:text/javascript,${encodeURIComponent(TAP)}`);
    const tap = new AudioWorkletNode(context, "tap", {
      channelCount: 1,
      channelCountMode: "explicit",
    });
    // The tap puts out silence, but some browsers run only what leads to the loudspeaker.
    context.createMediaStreamSource(stream).connect(tap).connect(context.destination);
    const microphone: Microphone = { rate: context.sampleRate, close };
    tap.port.onmessage = ({ data }) => microphone.onSamples?.(data);
    stream.getTracks()[0].onended = () => microphone.onLost?.();
    return microphone;
  } catch (error) {
    close();
    const { name, message } = error as Error;
    throw new Error(causes[name] ?? `The microphone cannot be used: ${message}`);
  }
}
