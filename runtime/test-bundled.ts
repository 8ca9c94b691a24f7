/** `test.ts` for bundlers and browsers, which must be shown each library beforehand. */
import * as diffSequences from '@jest/diff-sequences'
import * as fakeTimers from '@sinonjs/fake-timers'
import * as prettyFormat from 'pretty-format'
import { libraries } from './base/libraries.js'

libraries['@jest/diff-sequences'] = diffSequences
libraries['@sinonjs/fake-timers'] = fakeTimers
libraries['pretty-format'] = prettyFormat

export * from './test.js'
