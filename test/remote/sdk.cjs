// A package that keeps `fetch` as it loads.
const { fetch } = globalThis

exports.Client = class {
  async get(url) {
    return (await fetch(url, { headers: { key: 'k' }, signal: AbortSignal.timeout(30_000) })).json()
  }
  keep(job) {
    this.run = () => job()
  }
  send() {
    return 'real send'
  }
  world() {
    return [process.env.TIER, new Date().getUTCFullYear()]
  }
}
