// The hosts of webpack's loaders: Rspack, and thread-loader's workers.
import {
  assertErases,
  assertGuardCatches,
  assertRefusesWrongMock,
  follow,
  installed,
  MAILER_APP,
  tsconfig,
} from '../compat-routes.mjs'

const FILES = { ...MAILER_APP, 'tsconfig.json': tsconfig({ rootDir: '.' }) }
const AUTO = `{ enable: true, auto: ['src'] }`
const DEFINE = `new (await import('@rspack/core')).DefinePlugin({ 'APP.name': '"ada"', 'APP.build': { id: '"one"' } })`

let shared
function project() {
  const packages = '@rspack/core@2 @rspack/cli@2 webpack@5 webpack-cli@7 thread-loader@4 ts-loader@9 typescript@6'
  shared ??= installed('loader', packages, FILES)
  shared.write(FILES)
  return shared
}

/** Returns a function that writes the config again with one change. */
function editor(app, file) {
  const text = app.read(file)
  return (from, to) => {
    if (!text.includes(from)) throw new Error(`No ${from} in ${file}`)
    app.write({ [file]: text.replace(from, to) })
  }
}

/** `setOptions` rewrites the config with these options for the plugin or the loader. */
async function checkRoute(app, build, setOptions) {
  await assertErases(app, build)
  assertRefusesWrongMock(app, build)

  const [bundle] = build.split(' && ')
  setOptions(`{ include: ['src/main.ts'] }`)
  app.run(bundle, { fails: true, prints: /src\/welcome\.ts:1:\d+ - error TSM3004: .*No pattern in `include`/ })
  setOptions(`{ exclude: [/welcome/] }`)
  app.run(bundle, { prints: /src\/welcome\.ts still imports "ts-mockable".*left out by `exclude`/ })

  setOptions(`{ globalMocks: { './src/mailer.ts': './test/mocks/prefix.ts' } }`)
  app.run(bundle, { fails: true, prints: /TSM2001: The export "prefix"/ })

  // `auto` must leave to the bundler what it defines.
  app.write({ 'src/main.ts': `${FILES['src/main.ts']}console.log(process.env.NODE_ENV.toUpperCase())` })
  setOptions(AUTO)
  app.run(`${bundle} && node dist/main.js`, { prints: /^fake ada MOCK_TEXT\nPRODUCTION$/m })
}

function assertKeepsDefines(app, build, configure) {
  app.write({ 'src/main.ts': `console.log(APP.name.toUpperCase(), APP.build.id.toUpperCase())\nexport {}` })
  configure()
  app.run(`${build} && node dist/main.js`, { prints: /^ADA ONE$/m })
}

export default {
  async 'Rspack, with the plugin'() {
    const app = project()
    const build = follow(app, 'rspack.md', '## With the plugin')
    const edit = editor(app, 'rspack.config.mjs')
    await checkRoute(app, build, (options) => edit('mockable()', `mockable(${options})`))
    assertKeepsDefines(app, build, () => edit('mockable()', `mockable(${AUTO}), ${DEFINE}`))
  },

  async 'Rspack, with the loader alone'() {
    const app = project()
    const build = follow(app, 'rspack.md', '## With the loader alone')
    const edit = editor(app, 'rspack.config.mjs')
    await checkRoute(app, build, (options) => edit('options: {}', `options: ${options}`))
    assertKeepsDefines(app, 'rspack build', () =>
      edit('options: {} },\n    ],\n  },', `options: ${AUTO} }] }, plugins: [${DEFINE}]`),
    )
    app.write(FILES)
    for (const enable of [true, false]) {
      edit(
        'options: {} },\n    ],\n  },',
        `options: { enable: ${enable}, check: false } }] }, cache: { type: 'persistent' }`,
      )
      app.run('rspack build && node dist/main.js', { prints: enable ? /^fake ada/m : /^real ada/m })
    }
    edit(`enforce: 'pre',`, `enforce: 'pre', exclude: /welcome/,`)
    assertGuardCatches(app, build)
  },

  async 'thread-loader, with the plugin'() {
    const app = project()
    const build = follow(app, 'webpack.md', '## With thread-loader')
    const edit = editor(app, 'webpack.config.mjs')
    await checkRoute(app, build, (options) => edit('mockable()', `mockable(${options})`))
  },

  async 'thread-loader, with the loader alone'() {
    const app = project()
    const build = follow(app, 'webpack.md', '## With the loader alone')
    const edit = editor(app, 'webpack.config.mjs')
    await checkRoute(app, build, (options) => edit('options: {}', `options: ${options}`))
    app.write(FILES)
    edit('compile, mockable]', 'compile]')
    assertGuardCatches(app, build)
  },
}
