export const late: string = 'loaded'
