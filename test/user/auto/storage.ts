import fs, { existsSync, ReadStream } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { promisify } from 'node:util'
import * as Users from '../app/users.ts'

export const readEveryWay = async (path) => [
  existsSync(path),
  fs.readFileSync(path, 'utf8'),
  await fs.promises.readFile(path, 'utf8'),
  await readFile(path, 'utf8'),
  (await fs.createReadStream(path, 'utf8').toArray()).join(''),
  (await new ReadStream(path, 'utf8').toArray()).join(''),
]
export const write = (path, text) => fs.promises.writeFile(path, text)
export const exists = (path) => existsSync(path)

const early = new Users.Client('made at load')
export const urls = () => [early.url(), Users.client.url(), new Users.Client('new').url(), Users.Client.create()]

const [realpath, realpathSync, has] = [promisify(fs.realpath.native), fs.realpathSync.native, promisify(fs.exists)]
const copies = { promises: { ...fs.promises }, fs: { ...fs } }
export const KEPT = {
  'promisify(realpath.native)': (path) => realpath(path),
  'realpathSync.native': (path) => realpathSync(path),
  'promisify(exists)': async (path) => (await has(path)) && path,
  'a spread of fs.promises': (path) => copies.promises.realpath(path),
  'a spread of fs': (path) => copies.fs.realpathSync(path),
}
export const readByImport = (path) => readFile(path, 'utf8')
