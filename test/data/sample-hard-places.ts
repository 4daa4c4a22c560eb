// Fills in the samples of the places in hard-places.json that have none. It takes minutes for each.
// usage: npx tsx test/data/sample-hard-places.ts
import { readFileSync, writeFileSync } from 'node:fs';
import { isStable, pixelCount } from '../support/exact.js';
import { somePixels } from '../support/random.js';

const SAMPLES = 24;
const file = new URL('hard-places.json', import.meta.url);
const places = JSON.parse(readFileSync(file, 'utf8'));

for (const place of places.filter(({ samples }) => samples.length === 0)) {
  const tile = { z: place.zoom, x: BigInt(place.x), y: BigInt(place.y) };
  for (const [column, row] of somePixels(40 * SAMPLES, place.zoom, 512)) {
    const count = pixelCount(tile, column, row, place.iterations);
    if (isStable(tile, column, row, place.iterations, count)) place.samples.push([column, row, count]);
    if (place.samples.length === SAMPLES) break;
  }
  writeFileSync(file, `[\n${places.map((each) => JSON.stringify(each)).join(',\n')}\n]\n`);
}
