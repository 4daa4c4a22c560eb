// Encodes a canvas with WebCodecs. It is a file of its own, which is loaded only when a video is asked for.
import {
  CanvasSource,
  getFirstEncodableVideoCodec,
  Mp4OutputFormat,
  Output,
  Quality,
  StreamTarget,
  WebMOutputFormat,
} from 'mediabunny';

export interface Encoder {
  readonly extension: string;
  /** Takes what the canvas shows as this frame. */
  add(frame: number): Promise<void>;
  finish(): Promise<Blob>;
  cancel(): Promise<void>;
}

/** A fractal is all fine detail, and needs more than a film does. */
const BITS_PER_PIXEL = 0.3;

/** Undefined if this browser cannot encode a video of the canvas's size. */
export async function startEncoder(canvas: HTMLCanvasElement, fps: number): Promise<Encoder | undefined> {
  const { width, height } = canvas;
  const quality = new Quality({ bitrate: Math.round(BITS_PER_PIXEL * width * height * fps) });
  const codec = await getFirstEncodableVideoCodec(['avc', 'vp9', 'vp8'], { width, height, quality });
  if (!codec) return undefined;
  // In a blob, which the browser moves to disk when it grows. A muxer goes back at the end to fill in sizes.
  let file = new Blob();
  const writer = new WritableStream({
    write({ data, position }) {
      file = new Blob([file.slice(0, position), data, file.slice(position + data.length)]);
    },
  });
  const format = codec === 'avc' ? new Mp4OutputFormat({ fastStart: false }) : new WebMOutputFormat();
  const output = new Output({ format, target: new StreamTarget(writer, { chunked: true }) });
  const source = new CanvasSource(canvas, { codec, quality });
  output.addVideoTrack(source, { frameRate: fps });
  await output.start();
  return {
    extension: format.fileExtension,
    add: (frame) => source.add(frame / fps, 1 / fps),
    finish: () => output.finalize().then(() => new Blob([file], { type: format.mimeType })),
    cancel: () => output.cancel(),
  };
}
