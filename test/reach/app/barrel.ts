export { limit, wipe } from './lib.js'
