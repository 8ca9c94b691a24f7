export const limits = { users: 10, files: 20 }
export const plans = { free: { seats: 1 }, team: { seats: 10 } }
export const account = { plan: plans.free }

export const limitOf = (key) => limits[key]

export function seats() {
  const { plan } = { plan: account.plan }
  return plan.seats
}

export function startWorker() {
  const jobs = []
  const tier = () => process.env.SHOP_TIER ?? 'free'
  const timer = setInterval(() => jobs.shift()?.(tier()), 1)
  return { first: tier(), ask: () => new Promise((resolve) => jobs.push(resolve)), stop: () => clearInterval(timer) }
}
