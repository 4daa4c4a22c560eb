import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { chromiumPath, useBrowser } from '../support/browser.js';
import { pixelsIn, useServer } from '../support/server.js';

describe.skipIf(!chromiumPath)('OpenLayers', () => {
  const server = useServer();
  const openPage = useBrowser();

  test('draws the right pixels through TileJSON', async () => {
    // The manual's snippet, centred on tile 5/12/15.
    const contents = `
      import { Map, View } from 'ol';
      import TileLayer from 'ol/layer/Tile.js';
      import TileJSON from 'ol/source/TileJSON.js';
      const metres = (index) => (index / 16 - 1) * Math.PI * 6378137;
      const source = new TileJSON({ url: '${server.url}/tiles.json?palette=ember', crossOrigin: 'anonymous', transition: 0 });
      const view = new View({ center: [metres(12.5), -metres(15.5)], zoom: 5 });
      new Map({ target: 'map', controls: [], layers: [new TileLayer({ source })], view });`;
    const [script] = buildSync({
      stdin: { contents, resolveDir: process.cwd() },
      bundle: true,
      write: false,
    }).outputFiles;
    const body =
      '<link rel="icon" href="assets/icon.svg"><body style="margin: 0"><div id="map" style="height: 256px"></div>';
    const before = (page) => page.route('**/client', (route) => route.fulfill({ contentType: 'text/html', body }));
    const { page } = await openPage(`${server.url}/client`, { viewport: { width: 256, height: 256 }, before });
    await page.addScriptTag({ content: script.text });
    const tile = await server.pixels('/tiles/5/12/15.png?palette=ember');
    await expect.poll(async () => (await pixelsIn(await page.screenshot())).data.equals(tile.data)).toBe(true);
  });
});
