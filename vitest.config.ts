import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  test: {
    include: ['test/**/*.test.ts'],
    // Their tests would all be skipped, after a second of loading.
    exclude: mode === 'node-only' ? ['test/e2e/browser/**', 'test/e2e/nginx.test.ts'] : [],
    setupFiles: ['test/support/setup.ts'],
    // Generous, because no test is about speed.
    testTimeout: 120_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 30_000, interval: 50 } },
    maxWorkers: 2,
    tags: [{ name: 'long', description: 'Load, kills, long orbits, wide sweeps, and the browser on a phone.' }],
    isolate: false,
    // The kernels' loops are many times slower through Vite's module runner, so tests import from dist/ and Node loads that itself.
    server: { deps: { external: [/\/dist\//] } },
  },
}));
