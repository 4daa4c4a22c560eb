import type { FastifyInstance } from 'fastify';
import { versionParameter } from '../../color/style.js';
import type { Given } from '../../input/parameter.js';
import { answerKey } from '../../render/key.js';
import { memoryForOrbit } from '../../render/memory.js';
import type { Caller } from '../../schedule/caller.js';
import type { Context } from '../context.js';
import { sendAnswer } from '../respond.js';
import { describeRoute, JSON_TYPE } from '../route-schema.js';

const orNull = (type: string, description: string) => ({ type: [type, 'null'], description });

export function pointRoutes(app: FastifyInstance, context: Context): void {
  const { renderer } = context;
  const { jobs } = renderer;

  const point = describeRoute({
    summary: 'The escape count, distance and period of one point',
    query: { ...jobs.tables.point, ...versionParameter },
    required: ['re', 'im'],
    contentTypes: [JSON_TYPE],
    answer: {
      escaped: { type: 'boolean' },
      count: { type: 'integer', description: 'The escape count, or 0.' },
      smooth: orNull('number', 'The smooth count.'),
      distance: orNull('number', 'The distance to the set, within a factor of about two; 0 under 1e-323.'),
      distanceLog10: orNull('number', 'Its logarithm, at any depth.'),
      period: orNull('integer', 'The period of the attracting cycle of a point that is proven inside.'),
      iterations: { type: 'integer', description: 'The limit that was used.' },
      orbit: {
        type: 'array',
        items: { type: 'array', items: { type: 'number' } },
        description: 'z_1, z_2, ... as [re, im].',
      },
    },
    failures: [400, 503, 504],
  });
  app.get<{ Querystring: Given }>('/point', point, ({ query }, reply) => {
    const order = jobs.point(query);
    const key = answerKey(order);
    const compute = (caller: Caller) => renderer.point(order, caller);
    const { weight } = memoryForOrbit(order.orbit);
    return sendAnswer(reply, { key, contentType: JSON_TYPE, given: query, weight, method: 'point', compute }, context);
  });

  const nucleus = describeRoute({
    summary: 'The minibrot or bulb of the lowest period in a view',
    query: { ...jobs.tables.nucleus, ...versionParameter },
    contentTypes: [JSON_TYPE],
    answer: {
      re: { type: 'string' },
      im: { type: 'string' },
      period: { type: 'integer' },
      sizeLog2: { type: 'number', description: 'log2 of its size, where the whole set has size 1.' },
      zoom: { type: 'number', description: 'The zoom at which it fills the view; may be past the deepest allowed.' },
      shape: { type: 'string', description: 'cardioid for a minibrot, disc for a bulb.' },
    },
    failures: [400, 404, 503, 504],
  });
  app.get<{ Querystring: Given }>('/nucleus', nucleus, ({ query }, reply) => {
    const order = jobs.nucleus(query);
    const key = answerKey(order);
    const compute = (caller: Caller) => renderer.nucleus(order, caller);
    return sendAnswer(
      reply,
      { key, contentType: JSON_TYPE, given: query, weight: 'light', method: 'nucleus', compute },
      context,
    );
  });
}
