/** For `ts-mockable/playwright` to import: it lets Playwright's matchers stand for objects too. */
export {}

declare module './foreign.js' {
  interface RunnersInUse {
    playwright: true
  }
}
