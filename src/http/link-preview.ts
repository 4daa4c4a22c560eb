// The Open Graph tags of a link to the explorer. A crawler runs no script, so they have to be in the page.
import { withVersionDefaults } from '../color/style.js';
import { formatPosition, writeQuery } from '../input/link.js';
import type { Given } from '../input/parameter.js';
import { fixedToNumber } from '../plane/fixed.js';
import { formulaOf } from '../plane/formula.js';
import { centreOf, zoomOf } from '../plane/grid.js';
import { titleOf } from '../plane/words.js';
import type { JobReader } from '../render/job.js';
import { styleChanges } from '../render/tile-set.js';
import { escapeMarkup } from './markup.js';

/** The image size that sites which show link previews ask for. */
const SIZE = { width: '1200', height: '630' };

/**
 * Gives a function that writes the tags for a base URL, or undefined if the query names no view. Throws for a bad
 * query. The tags hold only parsed values, never the query's own text.
 */
export function previewOf(query: Given, jobs: JobReader): ((base: string) => string) | undefined {
  if (!['re', 'im', 'zoom', ...Object.keys(jobs.tables.style)].some((name) => name in query)) return undefined;
  // The explorer shows every link in today's render version. Anti-aliasing would only make a crawler wait.
  const given = { ...withVersionDefaults(query), v: undefined, samples: undefined };
  const style = styleChanges(given, jobs);
  const { grid } = jobs.image('jpg', { re: query.re, im: query.im, zoom: query.zoom, ...SIZE, ...style });
  const [centre, zoom] = [centreOf(grid), Number(zoomOf(grid).toFixed(4))];
  const mirror = formulaOf(style).isShownMirrored && { reflect: 'true' };
  const picture = writeQuery({ ...formatPosition(centre, zoom), zoom: `${zoom}`, ...SIZE, ...mirror, ...style });
  const title = titleOf(
    [centre.re, centre.im].map((part) => fixedToNumber(part, centre.bits)),
    zoom,
    style,
  );
  return (base) => {
    const properties = {
      type: 'website',
      title,
      description: 'A place on a map with no bottom. Open it, and zoom on from here.',
      image: `${base}/image.jpg?${picture}`,
      'image:width': SIZE.width,
      'image:height': SIZE.height,
      'image:alt': title,
    };
    return [
      `<title>${escapeMarkup(title)}</title>`,
      ...Object.entries(properties).map(
        ([name, text]) => `<meta property="og:${name}" content="${escapeMarkup(text)}">`,
      ),
      '<meta name="twitter:card" content="summary_large_image">',
    ].join('\n  ');
  };
}
