// What the load tests ask for.

export const BEHIND_PROXY = { trustProxy: 'loopback' };

/** No shortcut applies to a Julia set on its Siegel disc, so the limit sets the time. */
export const slowTile = (iterations: number): string =>
  `/tiles/9/255/255.png?julia=-0.390540870218,-0.586787907347&iterations=${iterations}`;

/** One of 60,000 tiles near the antenna, in an order that keeps the mix of plain and busy ones the same. */
export function cheapTile(number: number): string {
  const at = (number * 7919) % 60_000;
  return `/tiles/14/${4600 + (at % 600)}/${8100 + Math.floor(at / 600)}.png`;
}
