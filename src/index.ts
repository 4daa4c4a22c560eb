// Mandeltile as a library.

import { setMaxListeners } from 'node:events';
import type { FastifyInstance } from 'fastify';
import type { Style } from './color/style.js';
import { partParameter } from './disk/part.js';
import type { PointReport } from './fractal/point-report.js';
import { buildServer } from './http/server.js';
import { type ServerSettings, serverSettings } from './http/settings.js';
import { InputError } from './input/input-error.js';
import { type Given, optional, readParameter, readParameters, withDefault, withHyphens } from './input/parameter.js';
import { transformParameters } from './input/view.js';
import type { FormulaName } from './plane/formula.js';
import { type Format, imageFormat } from './render/formats.js';
import { Renderer } from './render/renderer.js';
import { localSettings, UNHURRIED } from './render/settings.js';
import type { Caller } from './schedule/caller.js';
import { readVideo } from './video/order.js';
import { saveVideo, type VideoFormat, videoFormat } from './video/save.js';

export { RENDER_VERSION } from './color/style.js';
export type { Format, PointReport, ServerSettings, VideoFormat };
export { InputError };

/** A string keeps all of its digits. */
export type Coordinate = string | number;

interface CommonOptions {
  iterations?: number | 'auto';
  formula?: FormulaName;
  power?: number;
  julia?: string | readonly [re: Coordinate, im: Coordinate];
  norm?: 1 | 2 | 'inf';
  radius?: number;
  signal?: AbortSignal;
}

/** The parameters of `/image`. */
export interface RenderOptions
  extends CommonOptions,
    Partial<Omit<Style, 'iterations' | 'formula' | 'power' | 'julia' | 'v'>> {
  /** The render version whose defaults and look apply. */
  v?: string | number;
  /** `png` by default. */
  format?: Format;
  re?: Coordinate;
  im?: Coordinate;
  zoom?: number;
  bbox?: string | readonly [left: Coordinate, bottom: Coordinate, right: Coordinate, top: Coordinate];
  corner?: string | readonly [re: Coordinate, im: Coordinate];
  step?: Coordinate;
  rotate?: number;
  stretch?: number;
  stretchAngle?: number;
  reflect?: boolean;
  width?: number;
  height?: number;
  scale?: number;
  value?: 'count' | 'smooth' | 'score' | 'phase';
  delimiter?: 'comma' | 'space' | 'tab';
}

/** The view and the style are those of the last frame. */
export interface VideoOptions extends Omit<RenderOptions, 'format' | 'value' | 'delimiter'> {
  /** The file to write, or numbered frames such as `out/%05d.png`. */
  output: string;
  /** The format, for an output whose extension does not give it. */
  format?: VideoFormat;
  force?: boolean;
  fromZoom?: number;
  /** Seconds in all. */
  duration?: number;
  /** Levels a second, in place of a duration. */
  speed?: number;
  fps?: number;
  ffmpeg?: string;
  /** Makes only this part of the video, such as `2/4`. The same call without it joins the parts. */
  part?: string;
  /** Called with the share of the work that is done, from 0 to 1. */
  onProgress?(share: number): void;
}

/** The parameters of `/point`. */
export interface PointOptions extends CommonOptions {
  re: Coordinate;
  im: Coordinate;
  orbit?: number;
}

function asGiven(options: object): Given {
  const entries = Object.entries(options).map(([name, value]) => [name, Array.isArray(value) ? value.join() : value]);
  return withHyphens(transformParameters, Object.fromEntries(entries));
}

/** A Fastify instance with all routes, not yet listening. Closing it stops its workers. */
export function createServer(
  settings: Partial<Omit<ServerSettings, 'port' | 'host' | 'drain' | 'grace'>> = {},
): FastifyInstance {
  const { app, renderer } = buildServer(readParameters(serverSettings(), asGiven(settings)), { isEmbedded: true });
  if (renderer.warning) app.log.warn(renderer.warning);
  return app;
}

let shared: Renderer | undefined;

/** The threads of `render` and `point` start on first use, and do not keep the process alive. */
function sharedRenderer(): Renderer {
  if (!shared) {
    shared = new Renderer({ ...readParameters(localSettings(), {}), ...UNHURRIED });
    if (shared.warning) process.emitWarning(shared.warning);
  }
  return shared;
}

function callerOf({ signal = new AbortController().signal }: CommonOptions): Caller {
  return { client: 'library', signal };
}

/** The bytes of an image. Rejects with an `InputError` if an option is not accepted. */
export async function render(options: RenderOptions = {}): Promise<Buffer> {
  const renderer = sharedRenderer();
  const format = readParameter('format', withDefault(imageFormat, 'png', ''), options.format);
  return renderer.render(renderer.jobs.image(format, asGiven(options)), callerOf(options));
}

export async function point(options: PointOptions): Promise<PointReport> {
  const renderer = sharedRenderer();
  return JSON.parse(`${await renderer.point(renderer.jobs.point(asGiven(options)), callerOf(options))}`);
}

/** Writes a zoom video. A call that was cut short goes on from where it was when it is made again. */
export async function video(options: VideoOptions): Promise<{ frames: number; seconds: number }> {
  const { output, force, onProgress, ffmpeg = process.env.MANDELTILE_FFMPEG || 'ffmpeg' } = options;
  if (!output) throw new InputError('output', 'output is missing: it names the video, such as zoom.mp4');
  const renderer = sharedRenderer();
  const format = readParameter('format', optional(videoFormat, ''), options.format);
  const part = readParameter('part', partParameter, options.part);
  const film = readVideo(asGiven(options), renderer.jobs);
  // A failure also stops the keyframes that are being drawn ahead.
  const over = new AbortController();
  const signal = AbortSignal.any([over.signal, callerOf(options).signal]);
  setMaxListeners(0, signal);
  const filming = { video: film, renderer, caller: { ...callerOf(options), signal }, onProgress };
  await saveVideo(filming, { output, format, force, ffmpeg, part, warn: (text) => process.emitWarning(text) }).finally(
    () => over.abort(),
  );
  return { frames: film.frames, seconds: film.frames / film.fps };
}
