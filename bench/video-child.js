// The measured process of video.ts: all frames of a video, or some of them, evenly spread, as stills.

import { readParameters } from '../dist/input/parameter.js';
import { free } from '../dist/memory/free.js';
import { shareAt } from '../dist/plane/descent.js';
import { pixelsOf } from '../dist/render/bands.js';
import { Renderer } from '../dist/render/renderer.js';
import { localSettings } from '../dist/render/settings.js';
import { framesOf } from '../dist/video/frames.js';
import { readVideo } from '../dist/video/order.js';

const [kind, given] = [process.argv[2], JSON.parse(process.argv[3])];
const renderer = new Renderer(readParameters(localSettings(), { deadline: 0, tileCache: 0, countCache: 0 }));
const caller = { client: 'bench', signal: new AbortController().signal };
const video = readVideo(given, renderer.jobs);
const { width, height } = video;
/** @type {(zoom: number) => Promise<void>} */
const still = async (zoom) => {
  const job = renderer.jobs.image('ppm', { ...given, zoom, width, height, samples: 2 });
  free(await pixelsOf(job, renderer.drawing(caller)));
};
// Both start with warm code.
await still(given.zoom);
renderer.clear();
const [before, orbitsBefore] = [process.cpuUsage(), renderer.references.counts.started];
let frames = 0;
if (kind === 'video') {
  for await (const pixels of framesOf({ video, renderer, caller }, [0, video.frames], false)) {
    free(pixels);
    frames++;
  }
} else {
  for (let frame = 7; frame < video.frames; frame += 15, frames++)
    await still(
      given.fromZoom + (given.zoom - given.fromZoom) * shareAt(frame, video.frames, video.frames / video.fps),
    );
}
const { user, system } = process.cpuUsage(before);
const orbits = renderer.references.counts.started - orbitsBefore;
console.log(
  JSON.stringify({ cpuMs: (user + system) / 1000, peakMb: process.resourceUsage().maxRSS / 1024, frames, orbits }),
);
await renderer.close();
