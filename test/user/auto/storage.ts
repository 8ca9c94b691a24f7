import fs, { existsSync, ReadStream } from 'node:fs'
import { readFile } from 'node:fs/promises'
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
