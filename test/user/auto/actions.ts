import { imported } from '../app/doubled.ts'

const call = (fn) => fn()

export const WAYS = {
  'as a method': (action) => action.handle(),
  'by a computed name': (action, name = 'handle') => action[name](),
  'taken off': ({ handle }) => handle(),
  'passed on': (action) => call(action.handle),
  'by call': (action) => action.handle.call(null),
  'by bind': (action) => action.handle.bind(action)(),
  'after a wait': async (action) => action.handle(await 1),
  'by a built-in': (action) => [1].map(action.handle)[0],
}

export const handOver = (action, library) => library({ handle: action.handle })
export const callImport = () => imported()
export const context = { repo: { save: () => 'real' } }
export const save = () => context.repo.save()

export function storeAndCall(action) {
  const { handle } = action
  action.handle = handle
  return [action.handle(), action.handle.call(action)]
}
