/** Mocks of plain values. Reads are answered but not recorded. */
import { NO_STAND_INS } from '../rules/global-mock.js'
import { liveScope } from '../rules/late.js'
import type { Place } from './place.js'
import { hasRule, pickRule, takeTurn } from '../rules/rule.js'

const NO_ARGS: unknown[] = []

export function isReadMocked(place: Place): boolean {
  return hasRule(liveScope(place), place)
}

/** Gives the place its mocked value, if a rule has one. */
export function answerRead(place: Place): Place {
  const scope = liveScope(place)
  const rule = scope && pickRule(scope, place, NO_ARGS, -1)
  if (!rule) return place
  const { holder, key, value } = place
  place.value = rule.answer(
    {
      scope,
      member: { holder, key, value, inModule: place.inModule },
      isRead: true,
      args: NO_ARGS,
      thisArg: holder,
      newTarget: undefined,
    },
    takeTurn(scope, rule),
  )
  place.standIns = NO_STAND_INS
  return place
}
