import * as Sdk from '../app/sdk.ts'

const logger = { log: () => 'real' }
const sdk = new Sdk.Sdk(logger)
const services = { second: new Sdk.Sdk(logger) }
const pool = Sdk.connect()

export const useSdk = () => [sdk.wipe(), sdk.billing.cards.charge(), services.second.wipe(), logger.log()]
export const usePool = () => pool.query()
