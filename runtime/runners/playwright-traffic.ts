/** Where one test's requests went, which may explain its failure. */
const MAX_ORIGINS = 3

export class Traffic {
  readonly origins = new Set<string>()
  /** The error's code, by origin. */
  readonly unreachable = new Map<string, string | undefined>()

  explain(listed: ReadonlySet<string>): string[] {
    const causes = [...this.unreachable]
      .sort(([a], [b]) => Number(listed.has(b)) - Number(listed.has(a)))
      .slice(0, MAX_ORIGINS)
      .map(
        ([origin, code]) =>
          `${origin} could not be reached (${code}), which Playwright reports as a closed connection or an empty response. ` +
          'Check that its server is running.',
      )
    const origins = [...this.origins]
    if (origins.length > 0 && !origins.some((origin) => listed.has(origin))) {
      const went = `its requests went to ${origins.slice(0, MAX_ORIGINS).join(', ')}`
      causes.push(
        listed.size === 0
          ? `this test has no \`baseURL\`, so ${went} without its scope. Set \`use: { baseURL }\` to the server's origin.`
          : `this test's scope is carried only to ${[...listed].join(', ')}, but ${went}. Change \`baseURL\`, or add to \`scopeOrigins\`.`,
      )
    }
    return causes
  }
}
