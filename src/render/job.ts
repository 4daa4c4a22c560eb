// From the parameters that a user gave to what has to be computed. Everything is checked here, before any work.

import {
  CLASSIC_LIMIT,
  isRenderVersion,
  RENDER_VERSION,
  type Style,
  setParameters,
  styleParameters,
  withVersionDefaults,
} from '../color/style.js';
import { tableParameters } from '../color/table-parameters.js';
import type { NucleusOrder } from '../fractal/analysis/nucleus.js';
import { autoLimitOf } from '../fractal/analysis/point.js';
import { SHAPES } from '../fractal/analysis/root.js';
import type { PointOrder } from '../fractal/point-report.js';
import { hasStandardTest, type Rule } from '../fractal/rule.js';
import { writeViewNote } from '../input/formats/png-note.js';
import { InputError } from '../input/input-error.js';
import {
  type Given,
  oneOf,
  optional,
  pickGiven,
  pickValues,
  readParameters,
  realNumber,
  type Values,
  wholeNumber,
  withDefault,
} from '../input/parameter.js';
import { transformed, transformParameters, viewGrid, viewParameters } from '../input/view.js';
import { bitsAt, type Grid, zoomOf } from '../plane/grid.js';
import { DEEPEST_SERVED_ZOOM, LAST_DIRECT_ZOOM, type Limits } from '../plane/limits.js';
import { districtOf, type TileAddress, tileGrid } from '../plane/tile.js';
import { PICTURE, TEXT } from '../plane/view.js';
import { checkSize, type Format } from './formats.js';
import { needsOf, outputOf, pictureOf } from './output.js';
import type { Output } from './tasks.js';

/** A tile or an image. */
export interface Job {
  /** The positions of its pixels. */
  readonly grid: Grid;
  /** The samples along each side of a pixel. */
  readonly samples: number;
  readonly rule: Rule;
  readonly output: Output;
  readonly format: Format;
  readonly isTile: boolean;
  /** For `mapping=histogram`: the view from which the histogram is taken, if that is not `grid`. */
  readonly ranked?: Grid;
  /** For output as numbers or text: the grid at whose centre the reference orbit has to lie (see `Site.home`). */
  readonly home?: Grid;
  /** The text that a PNG carries, from which its view can be opened again. */
  readonly note?: string;
}

const escapeParameters = {
  norm: withDefault(oneOf(['1', '2', 'inf']), '2', 'How the escape test measures z.'),
  radius: withDefault(realNumber(0.001, 1e6), '2', 'A point escapes when the norm of z is above this.'),
};
const STANDARD_TEST = readParameters(escapeParameters, {});
const PLAIN_TABLE = readParameters(tableParameters, {});

/** The parameters of each kind of request, within a server's limits. */
export function parameterTables({ maxZoom, maxIterations }: Limits) {
  const style = styleParameters(maxIterations);
  const view = viewParameters(maxZoom);
  const orbit = optional(wholeNumber(0, 100_000), 'List this many points of the orbit, from z_1.');
  const point = {
    re: { ...view.re, description: 'The real part, with as many digits as you have.' },
    im: { ...view.im, description: 'The imaginary part.' },
    iterations: style.iterations,
    ...setParameters,
    julia: { ...style.julia, description: 'Take the point as z_0 in the Julia set of this c.' },
    orbit,
    ...escapeParameters,
  };
  const scale = withDefault(
    realNumber(1 / 64, 4),
    '1',
    'Colour it as the picture with this many times fewer pixels each way: 2 for a dense screen, under 1 for a preview.',
  );
  const nucleus = {
    ...view,
    formula: setParameters.formula,
    power: setParameters.power,
    shape: optional(oneOf(SHAPES), 'Only a minibrot (cardioid), or only a bulb (disc).'),
    deeper: optional(realNumber(0, maxZoom), 'Only one that fills a view at least this many levels further down.'),
  };
  return {
    style,
    view,
    point,
    nucleus,
    image: { ...view, ...transformParameters, ...style, scale, ...escapeParameters, ...tableParameters },
  };
}

type JobValues = Style & Values<typeof escapeParameters & typeof tableParameters>;

export class JobReader {
  readonly tables: ReturnType<typeof parameterTables>;
  /**
   * The highest precision, in bits, for a point or a nucleus. A minibrot can lie at twice the zoom of the view that it
   * is found in. The value is the same on every server, so that answers do not depend on a setting.
   */
  readonly mostBits: number;

  /**
   * `patience` multiplies the work that `auto` may spend on an image. It does not apply to tiles, which have to be the
   * same wherever they are drawn.
   */
  constructor(
    readonly limits: Limits,
    private readonly patience?: number,
  ) {
    this.tables = parameterTables(limits);
    this.mostBits = 2 * bitsAt(Math.max(limits.maxZoom, DEEPEST_SERVED_ZOOM)) + 1024;
  }

  tileStyle(given: Given): Style {
    const style = readParameters(this.tables.style, withVersionDefaults(given));
    if (style.mapping !== 'histogram') return style;
    throw new InputError(
      'mapping',
      'mapping must be structure, cyclic or score for tiles: histogram would put seams between them',
    );
  }

  tile(address: TileAddress, scale: 1 | 2, format: Format, style: Style): Job {
    const job = this.job(tileGrid(address, scale), format, { ...style, ...STANDARD_TEST, ...PLAIN_TABLE }, scale);
    return { ...job, home: job.home && districtOf(job.grid), isTile: true };
  }

  image(format: Format, given: Given, medium = format === 'txt' ? TEXT : PICTURE): Job {
    const values = readParameters(this.tables.image, withVersionDefaults(given));
    const grid = transformed(viewGrid(values, this.limits.maxZoom, medium), values);
    checkDirectDepth(zoomOf(grid), values);
    checkSize(format, grid);
    const job = this.job(grid, format, values, values.scale, this.patience);
    if (format !== 'png') return job;
    const note = writeViewNote({
      ...pickGiven(this.tables.image, { ...given, v: undefined }),
      width: `${grid.width}`,
      height: `${grid.height}`,
      v: isRenderVersion(values.v) ? values.v : RENDER_VERSION,
    });
    return { ...job, note };
  }

  /**
   * The job for a video's keyframe: the style in `given`, drawn on a grid that has `density` pixels along each side of
   * a frame's pixel.
   */
  magnified(given: Given, grid: Grid, density: number): Job {
    const values = readParameters(this.tables.image, withVersionDefaults(given));
    return this.job(
      grid,
      'ppm',
      { ...values, samples: values.samples / density },
      density * values.scale,
      this.patience,
    );
  }

  nucleus(given: Given): NucleusOrder {
    const { shape, deeper, ...view } = readParameters(this.tables.nucleus, given);
    return {
      view: viewGrid(view, this.limits.maxZoom),
      choice: { formula: view.formula, power: view.power },
      shape,
      deeper,
    };
  }

  point(given: Given): PointOrder {
    const values = readParameters(this.tables.point, given);
    const { re, im, orbit = 0 } = values;
    if (!re || !im) {
      const missing = re ? 'im' : 're';
      throw new InputError(missing, `${missing} is missing: it must be ${this.tables.point.re.accepts}`);
    }
    const rule = this.rule(values, false, true);
    const iterations = rule.auto ? Math.min(rule.iterations, autoLimitOf({ re, im, rule })) : rule.iterations;
    return { re, im, orbit, rule: { ...rule, iterations }, mostBits: this.mostBits };
  }

  private rule(
    values: Pick<Style, 'iterations'> & Values<typeof setParameters & typeof escapeParameters>,
    needsLimit: boolean,
    slopes: boolean,
  ): Rule {
    const { maxIterations } = this.limits;
    const { iterations, norm, radius } = values;
    return {
      iterations:
        iterations === 'auto' ? Math.min(maxIterations, needsLimit ? CLASSIC_LIMIT : maxIterations) : iterations,
      auto: iterations === 'auto' && !needsLimit,
      ...pickValues(setParameters, values),
      norm: normOf(norm),
      radius,
      slopes,
      shortcuts: true,
    };
  }

  private job(grid: Grid, format: Format, values: JobValues, scale: number, patience?: number): Job {
    const isData = format === 'csv' || format === 'txt' || format === 'field';
    const samples = isData ? 1 : values.samples;
    const { needsLimit, slopes, isStructure } = needsOf(format, values);
    const picture = isStructure ? pictureOf(values, scale * samples, patience) : undefined;
    const rule = { ...this.rule(values, needsLimit, slopes), picture };
    const output = outputOf(format, values, rule, scale);
    return { grid, samples, rule, output, format, isTile: false, home: isData ? grid : undefined };
  }
}

function normOf(name: string): number {
  return name === 'inf' ? Number.POSITIVE_INFINITY : Number(name);
}

/** Refuses a `norm` or `radius` of the user's own in a deep view. Only the direct loop, in doubles, supports them. */
function checkDirectDepth(zoom: number, { norm, radius }: Values<typeof escapeParameters>): void {
  if (zoom <= LAST_DIRECT_ZOOM + 1e-6 || hasStandardTest({ norm: normOf(norm), radius })) return;
  const name = norm === '2' ? 'radius' : 'norm';
  throw new InputError(name, `${name} works up to zoom ${LAST_DIRECT_ZOOM}, and this view is deeper`);
}
