import { availableParallelism } from 'node:os'
import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    // Vitest would use one worker on two cores, and most of these tests wait for a process.
    maxWorkers: Math.max(2, availableParallelism() - 1),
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
