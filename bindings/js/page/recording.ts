// A file's audio, decoded by the browser.

/** The engine's own rate, so a telephone recording is heard as it is. */
export const RECORDING_RATE = 8000;

const MAX_MEGABYTES = 100;

/** Each channel's samples. Throws an Error with a message for the user. */
export async function decode(file: File): Promise<Float32Array[]> {
  if (file.size > MAX_MEGABYTES * 1e6) {
    throw new Error(
      `${file.name} is larger than ${MAX_MEGABYTES} MB. The command 'tonedial detect' takes any size.`,
    );
  }
  try {
    const decoder = new OfflineAudioContext(1, 1, RECORDING_RATE);
    const audio = await decoder.decodeAudioData(await file.arrayBuffer());
    return Array.from({ length: audio.numberOfChannels }, (_, i) => audio.getChannelData(i));
  } catch {
    throw new Error(
      `${file.name} is not audio that this browser can read. Try WAV, MP3, FLAC or Ogg.`,
    );
  }
}
