import * as fs from 'node:fs'
import { defmock, mockable, type GlobalMock } from 'ts-mockable'
import { expectTypeOf } from 'vitest'
import * as Users from './subjects.js'

// A marked call keeps its overloads and its inference.
expectTypeOf(mockable(Users).parse('1')).toEqualTypeOf<number>()
expectTypeOf(mockable(Users).parse('1', true)).toEqualTypeOf<string>()
expectTypeOf(mockable(Users).first(['a'])).toEqualTypeOf<string | undefined>()
expectTypeOf(mockable(Users.first, { by: () => undefined })).toEqualTypeOf<typeof Users.first>()
expectTypeOf(mockable(fs).readFileSync('a', 'utf8')).toEqualTypeOf<string>()
expectTypeOf(defmock(Users, { by: { count: () => 1 } })().count()).toEqualTypeOf<number>()
expectTypeOf(mockable(Users as typeof Users | undefined, { by: { count: () => 1 } })?.count()).toEqualTypeOf<
  number | undefined
>()
export const generic = <T extends { run(): void }>(runner: T) => mockable(runner).run()

// A global mock may leave things out, and its parameters are inferred.
mockable(Users, { by: {} })
mockable<typeof Users>(Users, { by: { count: () => 1 } })
mockable(Users, { by: { find: (id) => ({ id: id + 1, name: 'Ada' }), limit: 3, mode: 'safe' } })
mockable(Users.Client, { by: { create: () => new Users.Client('') } })
mockable(new Users.Vault(), { by: { open: () => true } })
mockable(fs, { by: { existsSync: () => true } })
export const checked: GlobalMock<typeof Users, { count(): number }> = { count: () => 1 }

// @ts-expect-error an export that the original lacks
mockable(Users, { by: { count: () => 1, cuont: () => 1 } })
const misnamed = { cuont: () => 1 }
// @ts-expect-error the same, in a module or a variable
mockable(Users, { by: misnamed })
// @ts-expect-error a wrong result
mockable(Users, { by: { count: () => 'one' } })
// @ts-expect-error a wrong parameter
defmock(Users, { by: { find: (name: string) => ({ id: 1, name }) } })
// @ts-expect-error a value outside the union
mockable(Users, { by: { mode: 'slow' } })
// @ts-expect-error a function that does not fit the function it stands for
mockable(Users.count, { by: () => 'one' })
// @ts-expect-error an unknown option
mockable(Users, { with: {} })
