// A load generator that counts the bytes of a body and does not keep them. Those on npm decode every body,
// which for tiles makes the client the bottleneck and any two servers look equally fast.
import { connect } from 'node:net';

export interface Flood {
  /** On loopback. */
  readonly url: string;
  readonly connections: number;
  /** It ends after this time, or when `nextRequest` has no more. */
  readonly seconds: number;
  nextRequest(connection: number): { path: string; headers?: string } | undefined;
}

const scratch = Buffer.alloc(2 ** 18);

/** Gives the count of each status; status 0 counts connections that broke. */
export async function flood({
  url,
  connections,
  seconds,
  nextRequest,
}: Flood): Promise<{ statuses: Map<number, number> }> {
  const statuses = new Map<number, number>();
  const count = (status: number) => statuses.set(status, (statuses.get(status) ?? 0) + 1);
  const endAt = performance.now() + 1000 * seconds;

  const converse = (connection: number) =>
    new Promise<void>((resolve) => {
      let [head, status, missing, isOver] = ['', 0, 0, false];
      const ask = () => {
        const request = performance.now() < endAt ? nextRequest(connection) : undefined;
        isOver = !request;
        if (request) socket.write(`GET ${request.path} HTTP/1.1\r\nHost: bench\r\n${request.headers ?? ''}\r\n`);
        else socket.destroy();
      };
      const receive = (length: number) => {
        if (status === 0) {
          const seen = head.length;
          head += scratch.toString('latin1', 0, Math.min(length, 1024));
          const end = head.indexOf('\r\n\r\n');
          if (end < 0) return true;
          status = Number(head.slice(9, 12));
          missing = end + 4 - seen + Number(/content-length: (\d+)/i.exec(head)?.[1] ?? 0);
        }
        missing -= length;
        if (missing > 0) return true;
        count(status);
        [head, status] = ['', 0];
        ask();
        return true;
      };
      const socket = connect(
        {
          host: '127.0.0.1',
          port: Number(new URL(url).port),
          noDelay: true,
          onread: { buffer: scratch, callback: receive },
        },
        ask,
      );
      socket.setTimeout(90_000, () => socket.destroy());
      socket.on('error', () => {});
      socket.on('close', () => {
        if (!isOver) count(0);
        resolve();
      });
    });
  await Promise.all(Array.from({ length: connections }, (_, connection) => converse(connection)));
  return { statuses };
}
