import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { project, readTree, ROOT } from '../support/project.ts'
import { RUNNERS } from '../support/runners.ts'

const SUITE = readTree(join(ROOT, 'test/reach'))

describe.each(RUNNERS)('under $name', (runner) => {
  test.each(['text', 'AST'])('`auto` reaches every kind of site, by the %s route', async (route) => {
    const { command, ...files } = runner[route]({ auto: ['app/**'] })
    const entry = `import { reachTests } from './suite.js'\n${runner.api}\nreachTests(api)`
    const output = await project({ ...SUITE, ...files, 'a.test.ts': entry }).ok(command)
    expect(runner.passed.exec(output)?.[1]).toBe('84')
    expect(output).not.toContain('ts-mockable:')
  })
})
