import mockable from 'ts-mockable/vite'
import { defineConfig } from 'vitest/config'

export default defineConfig({
  plugins: [mockable({ packages: true })],
  // No module is ever replaced, so the files can share one module graph and the tests can run together.
  test: { include: ['test/*.test.ts'], isolate: false, sequence: { concurrent: true } },
})
