export const limit: number = 10
export const unrelated = () => 0
