import type { ServerResponse } from 'node:http';
import { isIPv6 } from 'node:net';
import type { FastifyReply } from 'fastify';
import type { Caller } from '../schedule/caller.js';
import { ClientLeftError } from './problems.js';

/** The client that an IP address counts as. A subscriber holds a whole IPv6 /64, so that is one client. */
export function clientOf(address = ''): string {
  if (!isIPv6(address) || address.includes('.')) return address.replace(/^::ffff:/i, '');
  const [head, tail] = address
    .toLowerCase()
    .split('::')
    .map((groups) => groups.split(':').filter(Boolean));
  const zeros = tail ? new Array(8 - head.length - tail.length).fill('0') : [];
  return [...head, ...zeros, ...(tail ?? [])].slice(0, 4).join(':');
}

/** Calls back once, when the response is over for any reason. */
export function whenClosed(response: ServerResponse, callback: () => void): void {
  // Listen to the socket too: the response to a pipelined request gets no event when the connection closes.
  const { socket } = response.req;
  const close = () => {
    socket.off('close', close);
    response.off('close', close);
    callback();
  };
  if (socket.destroyed) queueMicrotask(callback);
  else {
    socket.setMaxListeners(0).once('close', close);
    response.once('close', close);
  }
}

export function callerOf(reply: FastifyReply): Caller {
  const controller = new AbortController();
  whenClosed(reply.raw, () => {
    if (!reply.raw.writableEnded) controller.abort(new ClientLeftError());
  });
  const { ip, headers } = reply.request;
  // RFC 9218 keeps its lowest urgency for work in the background.
  const isBackground = /(^|,)\s*u=7\s*(,|;|$)/.test(`${headers.priority}`);
  return { client: clientOf(ip), signal: controller.signal, isBackground };
}
