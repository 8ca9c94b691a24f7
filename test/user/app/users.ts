export const limit = 10
export let version = 1

export const bump = () => ++version
export const count = () => 2
export const find = (id) => ({ id, name: `user ${id}` })
export const load = async (id) => find(id)
export const list = (...filters) => filters
export const save = (..._args) => 'saved'

export function explode() {
  throw new Error('real failure')
}

export class Client {
  static made = 0
  #url

  constructor(url) {
    this.#url = url
    this.madeBy = new.target
  }

  static create() {
    return new this('created')
  }

  url() {
    return this.#url
  }
}

export const client = new Client('shared')
