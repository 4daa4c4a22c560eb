// usage: npm run bench [-- SECTION...]
import { coldTiles, hardTiles } from './cold-tiles.js';
import { largeImages } from './images.js';
import { kernelRates } from './kernel.js';
import { cachedTiles, cheapTile, recolouring } from './overhead.js';
import { runSections } from './report.js';
import { screens } from './screens.js';
import { wanderer } from './wanderer.js';

await runSections({
  kernel: kernelRates,
  places: coldTiles,
  hard: hardTiles,
  wanderer,
  cheap: cheapTile,
  palette: recolouring,
  cached: cachedTiles,
  screens,
  images: largeImages,
});
