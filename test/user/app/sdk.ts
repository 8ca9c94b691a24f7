export class Sdk {
  wipe = () => 'real'
  billing = { cards: { charge: () => 'real' } }

  constructor(logger) {
    this.logger = logger
  }
}

export const connect = () => ({ query: () => 'real' })
