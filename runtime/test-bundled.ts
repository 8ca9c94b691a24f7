/** `test.ts` for bundlers and browsers, which must be shown each library beforehand. */
import * as fakeTimers from '@sinonjs/fake-timers'
import { libraries } from './base/libraries.js'

libraries['@sinonjs/fake-timers'] = fakeTimers

export * from './test.js'
