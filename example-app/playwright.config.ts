import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { defineConfig } from '@playwright/test'

const installed = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => [join(folder, 'chromium'), join(folder, 'chromium-browser')])
  .find((file) => existsSync(file))

export default defineConfig({
  testDir: 'e2e',
  testMatch: '*.e2e.ts',
  // One server for all the workers. Each request is handled with the mocks and the date of the test that sent it.
  fullyParallel: true,
  workers: 3,
  webServer: {
    command: 'npm run start:test',
    // Any free port. Playwright puts the group in the variable of that name.
    env: { PORT: '0' },
    wait: { stdout: /Listening on (?<SHOP_URL>\S+)/ },
  },
  use: {
    baseURL: process.env.SHOP_URL,
    // With neither, it is the browser of `npx playwright install chromium`.
    launchOptions: { executablePath: process.env.CHROMIUM ?? installed },
  },
})
