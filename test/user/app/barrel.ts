export * from './users.ts'
export { tmpdir } from 'node:os'
