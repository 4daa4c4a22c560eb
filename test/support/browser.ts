import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { chromium } from 'playwright-core';
import sharp from 'sharp';
import { beforeAll, expect, onTestFinished } from 'vitest';
import { fixedOf } from './exact.js';
import { longIf } from './long.js';
import { findTool } from './tools.js';

export const chromiumPath = findTool(
  process.env.MANDELTILE_CHROMIUM,
  'chromium-headless-shell',
  'chromium',
  'chromium-browser',
  'google-chrome',
);

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

// Most of a test's time goes into painting, so these have few pixels. A test that looks at those sets its own scale.
export const DESKTOP = { name: 'desktop', viewport: { width: 768, height: 500 }, deviceScaleFactor: 0.25 };
export const PHONE = {
  name: 'phone',
  viewport: { width: 390, height: 780 },
  deviceScaleFactor: 1,
  isMobile: true,
  hasTouch: true,
};

/** A test's options: the phone's turn comes with the long tests. */
export const turnOf = (device) => longIf(device.isMobile);

/** Background compilers and collectors cost a short test more than they save. */
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--js-flags=--max-lazy --max-optimized-bytecode-size=0 --no-maglev --single-threaded-gc',
];
let browser;
/** One for each kind of device. A new page takes longer to start than most tests take. */
const pages = new Map();

/** Gives a function that opens a page. All files share one browser, which ends with the process. */
export function useBrowser() {
  beforeAll(async () => {
    browser ??= await chromium.launch({ executablePath: chromiumPath, args: FLAGS });
  });
  return openPage;
}

/** Runs in the page. Painting in software at the full rate would be half of a test's work. */
function paintEveryFourthFrame() {
  const request = requestAnimationFrame;
  let [waiting, last] = [new Map(), 0];
  const paint = (time) => {
    const due = waiting;
    waiting = new Map();
    for (const callback of due.values()) callback(time);
  };
  window.cancelAnimationFrame = (id) => waiting.delete(id);
  window.requestAnimationFrame = (callback) => {
    if (waiting.size === 0) setTimeout(() => request(paint), 50);
    waiting.set(++last, callback);
    return last;
  };
}

async function pageFor(device) {
  const key = JSON.stringify(device);
  if (!pages.has(key)) {
    const context = await browser.newContext({ permissions: ['clipboard-read', 'clipboard-write'], ...device });
    await context.addInitScript(paintEveryFourthFrame);
    pages.set(key, await context.newPage());
  }
  return pages.get(key);
}

/** It names an icon, or the browser would ask for one while the next test is listening. */
const BLANK_PAGE = '<link rel="icon" href="data:,">';

/** Leaves nothing of a test behind but the browser's caches. */
async function tidy(page) {
  for (const event of ['pageerror', 'console', 'request', 'requestfailed', 'requestfinished'])
    page.removeAllListeners(event);
  await page.evaluate(() => localStorage.clear());
  // A page of another origin would get a new process.
  await page.route('**/blank', (route) => route.fulfill({ contentType: 'text/html', body: BLANK_PAGE }));
  await page.goto(new URL('blank', page.url()).href);
  await page.unrouteAll({ behavior: 'ignoreErrors' });
  await page.keyboard.up('Shift');
  await page.mouse.move(0, 0);
}

/** Fails its test on a console error that was not expected, or on a request to a host that is not among `others`. `script` runs first in the page. */
async function openPage(
  url,
  {
    name: _name,
    expectedErrors = /^$/,
    before,
    script,
    fetchesAhead,
    others = [],
    reducedMotion = 'no-preference',
    ...options
  } = DESKTOP,
) {
  const page = await pageFor(options);
  const [errors, requests] = [[], []];
  page.setDefaultTimeout(40_000);
  page.on('pageerror', (error) => errors.push(error.stack));
  page.on(
    'console',
    (message) => message.type() === 'error' && !expectedErrors.test(message.text()) && errors.push(message.text()),
  );
  // Chromium asks for the icon again whenever the address changes, which is not the page's doing.
  page.on('request', (request) => request.url().includes('/icon.svg') || requests.push(request.url()));
  // Fetching ahead would double the work of most tests.
  const saveData = () => Object.defineProperty(navigator.connection, 'saveData', { value: true });
  const scripts = await Promise.all(
    [script, !fetchesAhead && saveData].filter(Boolean).map((each) => page.addInitScript(each)),
  );
  onTestFinished(async () => {
    for (const each of scripts) await each.dispose();
    await tidy(page);
    expect(errors).toEqual([]);
    const origins = [url, ...others].map((each) => new URL(each).origin);
    expect(requests.filter((each) => !origins.includes(new URL(each).origin))).toEqual([]);
  });
  await page.emulateMedia({ reducedMotion });
  await before?.(page);
  await page.goto(url);

  const hash = async () => Object.fromEntries(new URLSearchParams(await page.evaluate(() => location.hash.slice(1))));
  return {
    page,
    requests,
    hash,
    zoom: () => expect.poll(async () => Number((await hash()).zoom)),
    tiles: () => requests.flatMap((each) => /tiles\/(\d+\/\d+\/\d+(?:@2x)?)/.exec(each)?.[1] ?? []),
    press: (name) => page.getByRole('button', { name, exact: true })[options.hasTouch ? 'tap' : 'click'](),
    pick: (x, y) => (options.hasTouch ? page.touchscreen.tap(x, y) : page.mouse.click(x, y)),
    text: (selector) => expect.poll(() => page.innerText(selector)),
    async drawn() {
      await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
      await page.waitForSelector('#map[aria-busy=false]');
    },
    canvas: async () =>
      Buffer.from((await page.evaluate(() => document.querySelector('#tiles').toDataURL())).split(',')[1], 'base64'),
    /** Changes the hash, as a pasted link does. */
    jump: (to) => page.evaluate((text) => location.assign(text), to),
    async expectAccessible() {
      await page.evaluate(AXE);
      const violations = await page.evaluate(
        async () => (await window.axe.run({ resultTypes: ['violations'] })).violations,
      );
      const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
      expect(serious.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html)}`)).toEqual([]);
    },
  };
}

/** Holds back the requests that match until `release` is called, which also lets all later ones through. */
export async function holdBack(page, pattern) {
  let release;
  const released = new Promise((resolve) => {
    release = resolve;
  });
  const held = [];
  await page.route(pattern, async (route) => {
    held.push(route.request());
    await released;
    await route.continue().catch(() => {});
  });
  return { held, release };
}

/** Moves fingers from where `pointsAt(0)` has them to `pointsAt(10)`. */
export async function touch(page, pointsAt) {
  const session = await page.context().newCDPSession(page);
  for (let step = 0; step <= 10; step++)
    await session.send('Input.dispatchTouchEvent', {
      type: step ? 'touchMove' : 'touchStart',
      touchPoints: pointsAt(step),
    });
  await page.waitForTimeout(150);
  await session.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
}

/** The mean difference of two pictures' channels, of 255, once both are made this wide. */
export async function unlikeness(a, b, width = 32) {
  const [first, second] = await Promise.all(
    [a, b].map((each) => sharp(each).resize(width, width, { fit: 'fill' }).removeAlpha().raw().toBuffer()),
  );
  return first.reduce((sum, value, at) => sum + Math.abs(value - second[at]), 0) / first.length;
}

/** The greatest difference between neighbouring pixels of a picture that is made 128 wide. A veil has no edges. */
export async function contrastOf(picture) {
  const pixels = await sharp(picture).resize(128, 128, { fit: 'fill' }).greyscale().removeAlpha().raw().toBuffer();
  return pixels.reduce((most, value, at) => (at % 128 ? Math.max(most, Math.abs(value - pixels[at - 1])) : most), 0);
}

/** How far `to` lies right of and below `from`, in pixels of a zoom. */
export function pixelsBetween(from, to, zoom) {
  const bits = Math.floor(zoom) + 5 + 20;
  const along = (part) => (Number(fixedOf(to[part], bits) - fixedOf(from[part], bits)) / 2 ** 20) * 2 ** (zoom % 1);
  return [along('re'), -along('im')];
}

/** The address of the tile that holds a point. */
export function tileHolding({ re, im }, z) {
  const [x, y] = [fixedOf(re, z + 40), -fixedOf(im, z + 40)].map((part) => (part + (4n << BigInt(z + 40))) >> 43n);
  return `${z}/${x}/${y}`;
}
