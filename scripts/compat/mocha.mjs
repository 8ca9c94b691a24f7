// The adapter leans on parts of Mocha's runner, so its tests run on the other majors too.
import { projectAt, runOwnTests, tarball } from '../compat-project.mjs'

function mocha(major) {
  const app = projectAt(`mocha-${major}`)
  app.write({ 'package.json': { private: true } })
  app.run(`npm install --save-dev ${tarball} mocha@${major} dayjs@1`)
  runOwnTests(app, {
    'runners/mocha': ['conformance', 'one result', 'bail', 'root hooks', 'all load', 'a miss', 'packages'],
  })
}

export default Object.fromEntries([10, 12].map((major) => [`Mocha ${major}`, () => mocha(major)]))
