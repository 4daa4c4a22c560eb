// usage: npm run bench [-- SECTION...]
import { availableParallelism, cpus } from 'node:os';
import { chooseKernel } from '../src/fractal/kernel-choice.js';
import { coldTiles, hardTiles } from './cold-tiles.js';
import { largeImages } from './images.js';
import { kernelRates } from './kernel.js';
import { cachedTiles, cheapTile, recolouring } from './overhead.js';
import { screens } from './screens.js';

const SECTIONS: Record<string, () => void | Promise<void>> = {
  kernel: kernelRates,
  places: coldTiles,
  hard: hardTiles,
  cheap: cheapTile,
  palette: recolouring,
  cached: cachedTiles,
  screens,
  images: largeImages,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const unknown = names.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) {
  console.error(`there is no section ${unknown}; there are ${Object.keys(SECTIONS).join(', ')}`);
  process.exit(1);
}
console.log(
  `${availableParallelism()} cores of ${cpus()[0].model}, kernel ${chooseKernel('auto').kernel.name}, Node ${process.version}`,
);
for (const name of names) await SECTIONS[name]();
