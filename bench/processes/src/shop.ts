export const fee = (cents: number): string => `real ${cents}`

export const charge = async (cents: number): Promise<string> => `real ${cents}`
