// usage: npm run bench [-- SECTION...]
import { coldTiles, formulaTiles, hardTiles, ordinaryTiles, shallowTiles, unchangedTiles } from './cold-tiles.js';
import { denseTiles, previews } from './dense.js';
import { explorer } from './explorer.js';
import { largeImages } from './images.js';
import { besideImagina, longestOrbits } from './imagina.js';
import { kernelRates } from './kernel.js';
import { cachedTiles, cheapTile, recolouring } from './overhead.js';
import { runSections } from './report.js';
import { screens } from './screens.js';
import { videos } from './video.js';
import { cliff, otherSets, wanderer } from './wanderer.js';

await runSections({
  kernel: kernelRates,
  places: coldTiles,
  hard: hardTiles,
  formulas: formulaTiles,
  imagina: besideImagina,
  orbits: longestOrbits,
  shallow: shallowTiles,
  ordinary: ordinaryTiles,
  unchanged: unchangedTiles,
  dense: denseTiles,
  previews,
  wanderer,
  sets: otherSets,
  cliff,
  cheap: cheapTile,
  palette: recolouring,
  cached: cachedTiles,
  screens,
  explorer,
  images: largeImages,
  video: videos,
});
