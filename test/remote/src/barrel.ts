export { fee as feeOf } from './payments.js'
export * from './mailer.js'
