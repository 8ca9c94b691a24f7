import * as Users from '../app/users.ts'

const { count: total } = Users

export async function report() {
  const { verify } = await import('../app/mailer.ts')
  const { list } = Users
  return [total(), list(), verify('')]
}
