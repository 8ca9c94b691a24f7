import mockable from 'ts-mockable/vite'
import { defineConfig } from 'vitest/config'

export default defineConfig({
  plugins: [mockable({ auto: ['auto/**'], packages: false })],
  test: { name: 'user', include: ['*.test.ts'], isolate: false, env: { NO_COLOR: '1' }, execArgv: ['--expose-gc'] },
})
