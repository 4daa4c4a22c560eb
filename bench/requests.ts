// What the load tests ask for.

export const BEHIND_PROXY = { trustProxy: 'loopback' };

/** In render version 2, no shortcut applies to a Siegel disc, so the limit sets the time. */
export const slowTile = (iterations: number): string =>
  `/tiles/9/255/255.png?julia=-0.390540870218,-0.586787907347&v=2&iterations=${iterations}`;

/** One of 60,000 tiles near the antenna, in an order that keeps the mix of plain and busy ones the same. */
export function cheapTile(number: number): string {
  const at = (number * 7919) % 60_000;
  return `/tiles/14/${4600 + (at % 600)}/${8100 + Math.floor(at / 600)}.png`;
}
