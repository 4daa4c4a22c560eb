// The documents that tell map clients where the tiles are.
import type { FastifyInstance } from 'fastify';
import { InputError } from '../../input/input-error.js';
import { type Given, oneOf, readParameters, withDefault } from '../../input/parameter.js';
import { pictureFormat } from '../../render/formats.js';
import type { Context } from '../context.js';
import { sendWithBase } from '../public-url.js';
import { describeRoute, JSON_TYPE } from '../route-schema.js';
import { tileJson, tileSetOf } from '../tile-set.js';
import { wmtsCapabilities } from '../wmts.js';

export const tileParameters = {
  format: withDefault(pictureFormat, 'png', 'The format of the tiles.'),
  scale: withDefault(oneOf(['1', '2']), '1', '2 for tiles of 512 pixels.'),
};

const XML_TYPE = 'application/xml; charset=utf-8';

export function catalogueRoutes(app: FastifyInstance, context: Context): void {
  const { jobs } = context.renderer;

  const json = describeRoute({
    summary: 'TileJSON 3.0',
    query: { ...tileParameters, ...jobs.tables.style },
    contentTypes: [JSON_TYPE],
    failures: [400],
  });
  app.get<{ Querystring: Given }>('/tiles.json', json, ({ query }, reply) => {
    const { format, scale } = readParameters(tileParameters, query);
    const set = tileSetOf(query, jobs);
    return sendWithBase(reply, context, JSON_TYPE, (base) =>
      JSON.stringify(
        tileJson(
          `${base}/tiles/{z}/{x}/{y}${scale === '2' ? '@2x' : ''}.${format}?${set.query}`,
          0,
          set.maxZoom,
          Number(scale),
        ),
      ),
    );
  });

  const xml = describeRoute({
    summary: 'WMTS 1.0 capabilities',
    query: jobs.tables.style,
    contentTypes: [XML_TYPE],
    failures: [400],
  });
  app.get<{ Querystring: Given }>('/wmts', xml, ({ query }, reply) => {
    const [, operation = 'GetCapabilities'] =
      Object.entries(query).find(([name]) => name.toLowerCase() === 'request') ?? [];
    if (String(operation).toLowerCase() !== 'getcapabilities') {
      throw new InputError(
        'request',
        "request must be GetCapabilities: tiles come from the layer's ResourceURL (REST encoding)",
      );
    }
    const set = tileSetOf(query, jobs);
    return sendWithBase(reply, context, XML_TYPE, (base) => wmtsCapabilities(base, set));
  });
}
