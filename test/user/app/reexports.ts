import { Base } from './base.ts'

export { EventEmitter } from 'node:events'
export const Deferred = Promise
export class Derived extends Base {}
