// What the explorer shows, says and asks for while its pictures are late or fail.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createSecureServer } from 'node:http2';
import { describe, expect, onTestFinished, test } from 'vitest';
import { placeNamed } from '../../../bench/places.js';
import {
  chromiumPath,
  contrastOf,
  DESKTOP,
  holdBack,
  PHONE,
  turnOf,
  unlikeness,
  useBrowser,
} from '../../support/browser.js';
import { useServer } from '../../support/server.js';
import { findTool } from '../../support/tools.js';

const openssl = findTool('openssl');
const [PICTURES, TILES] = [/\.webp/, /\/tiles\//];
const [SPIRAL, ELEPHANTS] = ['re=-0.7757&im=0.1365&zoom=11', 're=0.282&im=0.0105&zoom=9'];

/** Runs in the page. `runTimers` then fires all timers that are pending, without waiting for them. */
function exposeTimers() {
  const [start, clear, pending] = [setTimeout, clearTimeout, new Map()];
  window.clearTimeout = (id) => pending.delete(id) && clear(id);
  window.setTimeout = (callback, milliseconds) => {
    const id = start(() => pending.delete(id) && callback(), milliseconds);
    pending.set(id, callback);
    return id;
  };
  window.runTimers = () => Promise.all([...pending].map(([id, callback]) => pending.delete(id) && callback()));
}

/** Lets so many frames pass. By their own clock, each then comes `skipMs` later than it does. */
const frames = (page, count, skipMs = 0) =>
  page.evaluate(
    async ([count, skipMs]) => {
      const request = requestAnimationFrame;
      let skipped = 0;
      window.requestAnimationFrame = (callback) => request((time) => callback(time + skipped));
      for (let frame = 0; frame < count; frame++, skipped += skipMs) await new Promise(request);
    },
    [count, skipMs],
  );

describe.skipIf(!chromiumPath)('while pictures are on their way', () => {
  const server = useServer();
  const openPage = useBrowser();

  for (const device of [DESKTOP, PHONE])
    describe(`a ${device.name}`, turnOf(device), () => {
      const open = (view, options) =>
        openPage(`${server.url}/#${view}`, { ...device, expectedErrors: /Failed to load resource/, ...options });
      const still = (view) => server.bytes(`/image.png?${view}&${new URLSearchParams(device.viewport)}`);
      const isVeiled = (page) => page.$eval('#map', (map) => map.classList.contains('veiled'));

      test('veils the old view after a jump, then shows the whole new one coarsely, and fades the tiles in', async () => {
        const { page, jump, drawn, canvas, text } = await open(SPIRAL);
        await drawn();
        expect(await contrastOf(await canvas())).toBeGreaterThan(60);
        const sketches = await holdBack(page, PICTURES);
        const tiles = await holdBack(page, TILES);
        await jump(`#${ELEPHANTS}`);
        await expect.poll(async () => contrastOf(await canvas())).toBeLessThan(12);
        await text('#waiting').toBe('Drawing this place…');
        expect(sketches.held[0].url()).toMatch(/image.webp\?re=0.28/);
        sketches.release();
        await expect.poll(() => isVeiled(page)).toBe(false);
        const truth = await still(ELEPHANTS);
        await expect.poll(async () => unlikeness(await canvas(), truth)).toBeLessThan(12);
        const coarse = await unlikeness(await canvas(), truth, 256);
        await page.evaluate(() => {
          const { drawImage } = CanvasRenderingContext2D.prototype;
          window.opacities = new Set();
          CanvasRenderingContext2D.prototype.drawImage = function (image, ...rest) {
            if (image.width === image.height) window.opacities.add(Math.ceil(this.globalAlpha - 0.99));
            drawImage.call(this, image, ...rest);
          };
        });
        tiles.release();
        await drawn();
        expect(await unlikeness(await canvas(), truth, 256)).toBeLessThan(coarse);
        expect(await page.evaluate(() => window.opacities.size)).toBe(2);
      });

      test('lands a flight under the veil, not on the old picture, and asked for its end at take-off', async () => {
        const { page, press, zoom, drawn, canvas } = await open('');
        await press('Places');
        await drawn();
        const { held, release } = await holdBack(page, /tiles|width=(?!232)/);
        await page.getByRole('button', { name: /Lightning cross/ }).click();
        await zoom().toBe(4074);
        expect(held.slice(0, 3).map((request) => request.url())).toContainEqual(expect.stringMatching(/zoom=407\d/));
        expect([await isVeiled(page), (await contrastOf(await canvas())) < 12]).toEqual([true, true]);
        release();
        await page.keyboard.press('Escape');
        await expect.poll(() => isVeiled(page)).toBe(false);
        const { re, im } = placeNamed('morph-4073');
        const truth = await still(`re=${re}&im=${im}&zoom=4074`);
        await expect.poll(async () => unlikeness(await canvas(), truth)).toBeLessThan(12);
      });

      test('slides aside for a panel, and asks for no sketch of the way', async () => {
        const { page, press, drawn, requests } = await open('re=0.37&im=0.4&zoom=5');
        await drawn();
        const [{ release }, asked] = [await holdBack(page, PICTURES), requests.length];
        // Frames come 20 ms apart by their own clock, however slow the machine is.
        await page.evaluate(() => {
          const request = requestAnimationFrame;
          let time;
          window.requestAnimationFrame = (callback) =>
            request(() => {
              time = (time ?? performance.now()) + 20;
              callback(time);
            });
        });
        await press('Help');
        // The slide ends on a whole pixel.
        await page.waitForFunction(() => /--shift-.: -\d+px/.test(document.body.style.cssText));
        release();
        await drawn();
        expect(requests.slice(asked).filter((url) => url.includes('image.webp'))).toHaveLength(1);
      });

      test('never mixes two palettes', async () => {
        const { page, jump, drawn, canvas, requests } = await open(ELEPHANTS);
        await drawn();
        const before = await canvas();
        let [answered, arrived] = [0, 0];
        page.on('requestfinished', (request) => /tiles.*ember/.test(request.url()) && arrived++);
        await page.route(
          /palette=ember/,
          (route) => TILES.test(route.request().url()) && answered++ < 2 && route.continue(),
        );
        await jump(`#${ELEPHANTS}&palette=ember`);
        await expect.poll(() => requests.filter((url) => /tiles.*ember/.test(url)).length).toBeGreaterThan(5);
        await expect.poll(() => arrived).toBe(2);
        await frames(page, 4);
        expect(await unlikeness(await canvas(), before)).toBe(0);
      });

      test('says that the server is busy, slow, failing or lost only while it is, and recovers by itself', async () => {
        const { page, jump, text, drawn } = await open('re=0.4&im=0.4&zoom=5');
        let status;
        await page.route(PICTURES, (route) => (status ? route.fulfill({ status }) : route.continue()));
        for (const [at, [answer, words]] of [
          [503, 'busy'],
          [504, 'takes long'],
          [500, 'failed'],
          [502, 'cannot be reached'],
        ].entries()) {
          status = answer;
          await jump(`#re=0&im=1&zoom=${20 + 10 * at}`);
          await text('#server').toContain(words);
          expect(await isVeiled(page)).toBe(true);
        }
        status = undefined;
        await drawn();
        await text('#server').toBe('');
      });

      test('fetches ahead at rest, at the lowest priority, and keeps quiet if that is refused', async () => {
        const ahead = [];
        const before = (page) =>
          page.route(PICTURES, (route) => {
            if (route.request().headers().priority !== 'u=7') return route.continue();
            ahead.push(route.request().url());
            return route.fulfill({ status: 503 });
          });
        const { page, drawn, requests, tiles } = await open('re=0.4&im=0.4&zoom=5', { before, fetchesAhead: true });
        await drawn();
        await expect.poll(() => ahead.filter((url) => url.includes('/tiles/6/')).length).toBeGreaterThan(3);
        expect(ahead.filter((url) => url.includes('/tiles/5/'))).toEqual([]);
        expect(await page.innerText('#server')).toBe('');
        expect(requests.filter((url) => TILES.test(url) && !PICTURES.test(url))).toEqual([]);
        await page.keyboard.press('+');
        await drawn();
        expect(tiles().filter((tile) => tile.startsWith('6/')).length).toBeGreaterThan(ahead.length / 2);
      });

      test('dives no faster than its tiles come, pauses, seeks, and ends on the view', async () => {
        const view = { re: '0', im: '1', zoom: '9' };
        const { page, press, hash, text, drawn, expectAccessible } = await open(`${new URLSearchParams(view)}`);
        const depth = () => page.$eval('#dive-depth', (slider) => slider.valueAsNumber);
        const { release } = await holdBack(page, /\/tiles\/[5-8]\//);
        await press('Dive');
        await page.getByLabel('Speed').selectOption('4');
        await expect.poll(depth).toBeGreaterThan(3.2);
        await expectAccessible();
        // Unhindered, it would be at its end after these. Tiles of level 4 are sharp to zoom 4.6, or 5.1 if they are @2x.
        await frames(page, 30, 100);
        expect(await depth()).toBeLessThan(5.11);
        await press('Pause');
        release();
        await page.getByLabel('Depth').fill('7.5');
        await text('#zoom').toBe('zoom 7.5');
        await drawn();
        expect(await hash()).toEqual(view);
        await press('Play');
        await text('#zoom').toBe('zoom 9');
        await page.getByRole('button', { name: 'Play' }).waitFor();
        await press('Hide the controls');
        expect(await page.isVisible('#dock')).toBe(false);
        await (device.hasTouch ? page.touchscreen.tap(100, 400) : page.keyboard.press('h'));
        await press('Full screen');
        await expect.poll(() => page.evaluate(() => document.fullscreenElement !== null)).toBe(true);
      });

      test.each([
        ['all inside', 're=-1.754877666&im=0&zoom=30', 8],
        ['flat', 're=0.3&im=0.01&zoom=300', 5],
      ])('says that a view is %s, and finds the way back to the edge', async (words, view, leastZoom) => {
        const { page, press, hash, zoom, text, drawn, canvas } = await open(view, {
          reducedMotion: 'reduce',
          script: exposeTimers,
        });
        await text('#lost').toContain(words);
        await press('Back to the edge');
        await zoom().toBeLessThan(20);
        expect(Number((await hash()).zoom)).toBeGreaterThan(leastZoom);
        await drawn();
        expect(await contrastOf(await canvas())).toBeGreaterThan(60);
        await page.evaluate(() => window.runTimers());
        expect(await page.isHidden('#lost')).toBe(true);
      });
    });

  test.skipIf(!openssl)('has more than six requests under way over HTTP/2', async () => {
    const pem = execFileSync(openssl, 'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -keyout -'.split(' '), {
      stdio: 'pipe',
    });
    let waiting = 0;
    const proxy = createSecureServer({ key: pem, cert: pem }, async ({ url }, response) => {
      if (TILES.test(url)) return waiting++;
      const answer = await fetch(server.url + url);
      response.writeHead(200, { 'content-type': answer.headers.get('content-type') });
      response.end(Buffer.from(await answer.arrayBuffer()));
    });
    onTestFinished(() => void proxy.close());
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    await openPage(`https://127.0.0.1:${proxy.address().port}/#${SPIRAL}`, {
      ...DESKTOP,
      viewport: { width: 1024, height: 700 },
      ignoreHTTPSErrors: true,
    });
    await expect.poll(() => waiting).toBeGreaterThan(12);
  });
});
