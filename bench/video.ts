// Zoom videos, without ffmpeg: the frames are made and dropped.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { placeNamed } from './places.js';
import { figure, heading, verdict } from './report.js';

const CHILD = fileURLToPath(new URL('video-child.js', import.meta.url));

/** Runs in a process of its own, so that the CPU time and the peak memory are its own. */
function measure(
  kind: 'video' | 'stills',
  given: object,
): { cpuMs: number; peakMb: number; frames: number; orbits: number } {
  const env = { MALLOC_ARENA_MAX: '2', ...process.env };
  return JSON.parse(
    spawnSync(process.execPath, [CHILD, kind, JSON.stringify(given)], { env, encoding: 'utf8' }).stdout,
  );
}

export function videos(): void {
  heading('A video towards morph-180, at one level a second and 30 frames a second, with samples=2');
  const { re, im, zoom } = placeNamed('morph-180');
  const last = (levels: number, size: object) => ({ re, im, zoom, fromZoom: zoom - levels, speed: 1, ...size });
  const [video, stills] = (['video', 'stills'] as const).map((kind) => measure(kind, last(10, {})));
  const [each, eachStill] = [video, stills].map(({ cpuMs, frames }) => cpuMs / frames);
  console.log(
    `Its last 10 levels at 1920 x 1080: ${figure(each)} ms of CPU a frame, ${video.orbits} reference orbit and ${figure(video.peakMb)} MB. ` +
      `${stills.frames} of its frames as stills: ${figure(eachStill)} ms each.\n`,
  );
  verdict('stills over video, in CPU time', eachStill / each, 'at least', 6);
  const small = { width: 640, height: 360 };
  const [short, long] = [17, 170].map((levels) => measure('video', last(levels, small)));
  const longStills = measure('stills', last(170, small));
  verdict(
    'the same over 170 levels at 640 x 360',
    longStills.cpuMs / longStills.frames / (long.cpuMs / long.frames),
    'at least',
    6,
  );
  verdict(
    `peak memory for those, over the ${figure(short.peakMb)} MB for 17 levels`,
    long.peakMb / short.peakMb,
    'at most',
    1.25,
  );
}
