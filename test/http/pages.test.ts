import { describe, expect, test } from 'vitest';
import { ownServer, useServer } from '../support/server.js';

const server = useServer();
const tagsIn = ({ text }) =>
  Object.fromEntries(
    [...text.matchAll(/"og:([\w:]+)" content="(.*)"/g)].map(([, name, value]) => [
      name,
      value.replaceAll('&amp;', '&'),
    ]),
  );

describe("a link's preview", () => {
  test('says where it is, and names a picture of its view in its style', async () => {
    expect(
      tagsIn(await server.get('/?re=-1.760&im=-3e-2&zoom=9.5&formula=Burning-Ship&palette=F00,00F&v=1&from=x')),
    ).toMatchObject({
      title: 'Burning Ship, zoom 9.5 at −1.76 − 0.03i · Mandeltile',
      image: `${server.url}/image.jpg?re=-1.76&im=-0.03&zoom=9.5&width=1200&height=630&reflect=true&palette=ff0000,0000ff&mapping=cyclic&formula=burning-ship&v=3`,
    });
  });

  test.each([
    're',
    'im',
    'zoom',
    'reflect',
    'width',
    'other',
    'iterations',
    'palette',
    'mapping',
    'density',
    'offset',
    'gamma',
    'shade',
    'samples',
    'formula',
    'power',
    'julia',
    'v',
  ])('takes no markup from %s', async (name) => {
    const query = new URLSearchParams({ re: '0', im: '0', zoom: '3', [name]: `1"><img src=x>$'evil` });
    const { text } = await server.get(`/?${query}`).expect(200);
    expect(text).toContain('id="map"');
    expect(text).not.toMatch(/evil|src=x/);
  });

  test('is never stored if its address is from the request', async () => {
    const forged = (own, host) => own.get('/?re=0&im=0').set('host', host).expect(200);
    await forged(server, 'evil.example').expect('cache-control', 'no-store');
    expect((await forged(server, '"><evil')).text).not.toContain('evil');
    const answer = await forged(await ownServer({ publicUrl: 'https://maps.example/m' }), 'evil.example');
    expect([tagsIn(answer).image.split('?')[0], answer.headers['cache-control']]).toEqual([
      'https://maps.example/m/image.jpg',
      'public, max-age=300',
    ]);
  });
});

test('only /embed may be framed', async () => {
  const policyOf = async (path) =>
    (({ headers }) => `${headers['x-frame-options']} ${headers['content-security-policy']}`)(
      await server.get(path).expect(200),
    );
  for (const path of ['/', '/?re=0&im=0', '/?re=x'])
    expect(await policyOf(path)).toMatch(/^SAMEORIGIN .*frame-ancestors 'self'/);
  expect(await policyOf('/embed')).toMatch(/^undefined default-src 'none'(?!.*frame-ancestors)/);
});

test('a browser that shows a tile or JSON finds the icon', async () => {
  await server.get('/favicon.ico').expect(200).expect('content-type', 'image/svg+xml');
});
