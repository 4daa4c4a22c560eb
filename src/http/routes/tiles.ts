import type { FastifyInstance } from 'fastify';
import { refusal } from '../../input/input-error.js';
import { type Given, optional, wholeNumber } from '../../input/parameter.js';
import { parseTileAddress } from '../../input/tile-address.js';
import { CONTENT_TYPES, tileFormat } from '../../render/formats.js';
import type { Job, JobReader } from '../../render/job.js';
import type { Context } from '../context.js';
import { sendRendering } from '../respond.js';
import { describeRoute } from '../route-schema.js';

interface TileRequest {
  Params: { z: string; x: string; file: string };
  Querystring: Given;
}

function parseTileRequest({ z, x, file }: TileRequest['Params'], query: Given, jobs: JobReader): Job {
  const dot = file.includes('.') ? file.lastIndexOf('.') : file.length;
  const extension = file.slice(dot + 1);
  const format = tileFormat.parse(extension);
  if (!format) throw refusal('format', tileFormat.accepts, extension);
  const [y, scale = '1x', ...rest] = file.slice(0, dot).toLowerCase().split('@');
  if (!/^[12]x$/.test(scale) || rest.length > 0) throw refusal('scale', '@2x, or left out', file.slice(y.length, dot));
  const style = jobs.tileStyle(query);
  return jobs.tile(parseTileAddress({ z, x, y }, jobs.limits.maxZoom), scale === '2x' ? 2 : 1, format, style);
}

export function tileRoutes(app: FastifyInstance, context: Context): void {
  const { jobs } = context.renderer;
  const index = {
    ...wholeNumber(0, 0),
    accepts: 'a whole number from 0 to 2^z - 1, of any length',
    schema: { type: 'string' },
  };
  const description = describeRoute({
    summary: 'A tile, as a picture or as escape counts',
    path: {
      z: optional(wholeNumber(0, jobs.limits.maxZoom), 'The zoom.'),
      x: optional(index, 'The column, from the left.'),
      y: optional(index, 'The row, from the top. Add @2x for 512 pixels.'),
      format: optional(tileFormat, 'The format.'),
    },
    query: jobs.tables.style,
    contentTypes: tileFormat.names.map((format) => CONTENT_TYPES[format]),
    failures: [400, 404, 503, 504],
  });
  const config = { documentedUrl: '/tiles/:z/:x/:y.:format' };

  app.get<TileRequest>('/tiles/:z/:x/:file', { ...description, config }, ({ params, query }, reply) =>
    sendRendering(reply, parseTileRequest(params, query, jobs), context),
  );
}
