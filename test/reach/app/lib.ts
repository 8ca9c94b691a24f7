export const wipe = (_id?: unknown): string => 'real wipe'
export const save = (): string => 'real save'
export const tag = (_parts: TemplateStringsArray, _value?: unknown): string => 'real tag'
export let chosen = save
export const choose = (fn: () => string) => void (chosen = fn)
export function hasThis(this: unknown) {
  return this !== undefined
}
export const limit: number = 10
export const absent: { run(): string } | undefined = undefined
export const context = {
  get repo(): string {
    throw new Error('No repository outside CI.')
  },
  zone: 'real zone',
}
export const withLimit = () => limit

export class Store {
  constructor(_id?: unknown) {}

  read(): string {
    return 'real read'
  }

  static open(): string {
    return 'real open'
  }
}

export const store = new Store()

export enum Colour {
  Red = 'red',
}

export default save
