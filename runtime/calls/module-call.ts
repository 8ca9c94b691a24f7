/** `mockable(Mailer).send(to)`, the commonest marked call. The way to its function is the same for every scope, so it is kept. */
import { isProxy } from '../base/builtin.js'
import type { Site } from '../protocol.js'
import { isGuarded, type Members } from '../objects/members.js'
import { follow } from './chain.js'
import { replacedBy } from './read.js'
import { rootAccess } from './walk.js'

const bySite = new Map<string, { module: object; method: string; fn: unknown; holder: unknown }>()

export function followModuleCall(module: object, site: Site, method: string): unknown {
  const known = bySite.get(site.at)
  const isOriginal = replacedBy(module) === undefined
  if (known?.module === module && known.method === method && isOriginal && known.fn === (module as Members)[method])
    return known.holder
  const holder = follow(rootAccess(module, site), 1)
  const fn = isOriginal && isProxy?.(module) === false && !isGuarded(module, method) && (module as Members)[method]
  if (typeof fn === 'function') bySite.set(site.at, { module, method, fn, holder })
  return holder
}
