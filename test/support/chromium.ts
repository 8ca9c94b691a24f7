import { execSync } from 'node:child_process'

export const CHROMIUM =
  process.env.CHROMIUM ?? execSync('command -v chromium || command -v chromium-browser || true').toString().trim()

/** CI sets REQUIRE_CHROMIUM, so that a missing browser fails there rather than skips. */
export const HAS_BROWSER = Boolean(CHROMIUM || process.env.REQUIRE_CHROMIUM)
