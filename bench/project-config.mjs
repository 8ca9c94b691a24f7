// Runs inside Vitest: the project's own config, with the plugin added to it and to each of its `projects`.
import { appendFileSync, existsSync, readFileSync, statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'

const CONFIG_FILES = ['vitest', 'vite'].flatMap((tool) =>
  ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'].map((extension) => `${tool}.config.${extension}`),
)
const configIn = (dir) => CONFIG_FILES.map((name) => join(dir, name)).find(existsSync)
const resolveFrom = (file, name) => createRequire(file).resolve(name)
const importFile = (file) => import(pathToFileURL(file).href)

export const configWith = (settings) => async (env) => {
  const { root, cacheDir, options, mock } = settings
  const manifest = join(root, 'package.json')
  const vitest = resolveFrom(manifest, 'vitest/package.json')
  const { loadConfigFromFile, mergeConfig } = await importFile(resolveFrom(vitest, 'vite'))
  const load = async (file) => (file ? (await loadConfigFromFile(env, file, dirname(file))).config : {})

  async function extend(config) {
    if (!options) return { ...config, cacheDir }
    const ours = dirname(resolveFrom(manifest, 'ts-mockable/package.json'))
    const { default: mockable } = await importFile(join(ours, 'dist/esm/vite.js'))
    const plugins = [mockable({ ...options, auto: [options.auto, mock?.target ?? []].flat() }), logMarked(settings)]
    return mergeConfig(config, { cacheDir, plugins, test: { setupFiles: mock ? [mock.setup] : [] } })
  }

  /** A project given by its path would be loaded with no plugin, so it is given inline. */
  async function inline(path) {
    const [dir, file] = statSync(path).isDirectory() ? [path, configIn(path)] : [dirname(path), path]
    const own = join(dir, 'package.json')
    const name = (existsSync(own) && JSON.parse(readFileSync(own, 'utf8')).name) || basename(dir)
    return mergeConfig({ root: dir, test: { name } }, await load(file))
  }

  const config = await extend(await load(configIn(root)))
  const entries = config.test?.projects
  if (!entries) return config
  const { glob } = await importFile(resolveFrom(vitest, 'tinyglobby'))
  const patterns = entries.filter((entry) => typeof entry === 'string')
  const paths = await glob(patterns, { cwd: root, absolute: true, onlyFiles: false, expandDirectories: false })
  const projects = await Promise.all([
    ...paths.map(inline),
    ...entries.filter((entry) => !patterns.includes(entry)).map((it) => (typeof it === 'function' ? it(env) : it)),
  ])
  config.test.projects = await Promise.all(projects.map((it) => (it.extends === true ? it : extend(it))))
  return config
}

/** A pattern that marks nothing would look like a fine result. */
const logMarked = ({ markedLog, mock }) => ({
  name: 'bench:log-marked',
  transform(code, id) {
    if (id !== mock?.target && code.includes('ts-mockable/runtime')) appendFileSync(markedLog, `${id}\n`)
  },
})
