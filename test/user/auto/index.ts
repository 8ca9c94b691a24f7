export * from './prices.ts'
export const describeShop = () => title()

const title = () => 'shop'
