import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    projects: [
      'test/user',
      'example-app',
      {
        // These start compilers, bundlers and runners of their own.
        test: {
          name: 'tools',
          include: ['test/{build,runners,docs,properties}/*.test.ts'],
          testTimeout: 300_000,
          hookTimeout: 300_000,
        },
      },
    ],
  },
})
