/**
 * A scope's token, and the private folder that it stands for. The token names no path: the folder's name is a hash of
 * it, so a listing of the temporary directory gives nothing away.
 */
import { SCOPE_TOKEN } from '../scope/links.js'
import { node } from './node.js'

/** The cookie that carries a token. Clients drop cookies, unlike other headers, on a redirect to another origin. */
export const COOKIE = 'ts-mockable'
/** The variable that carries one for a whole process, and the one that says where its folder is. */
export const [SCOPE_VARIABLE, HOME_VARIABLE] = ['TS_MOCKABLE_SCOPE', 'TS_MOCKABLE_HOME']

const TOKEN = new RegExp(`^${SCOPE_TOKEN.source}$`)
const FOLDER = /^ts-mockable-(\d+)-[\da-f]{20}$/
/** In bytes, on macOS. */
const MAX_SOCKET_PATH = 103

export interface Folder {
  readonly path: string
  /** The test's process. */
  readonly pid: number
  /** The test writes the one, and agents the other. */
  readonly orders: string
  readonly reports: string
  readonly socket: string
}

function folderFor(token: string, home: string): Folder {
  const paths = node('node:path')
  const pid = Number(TOKEN.exec(token)?.[1])
  const name = `ts-mockable-${pid}-${node('node:crypto').createHash('sha256').update(token).digest('hex').slice(0, 20)}`
  const path = paths.join(home, name)
  const socket = process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : paths.join(path, 's')
  return { path, pid, orders: paths.join(path, 'orders'), reports: paths.join(path, 'reports'), socket }
}

let hasSwept = false

export function createFolder(): { token: string; folder: Folder } {
  const token = `tsm.${process.pid}.${node('node:crypto').randomBytes(16).toString('hex')}`
  const usual = folderFor(token, node('node:os').tmpdir())
  const folder =
    node('node:buffer').Buffer.byteLength(usual.socket) > MAX_SOCKET_PATH ? folderFor(token, '/tmp') : usual
  if (!hasSwept) sweep(node('node:path').dirname(folder.path))
  hasSwept = true
  node('node:fs').mkdirSync(folder.path, { mode: 0o700 })
  return { token, folder }
}

/** A test's process that was killed could not clean up after itself. */
function sweep(home: string): void {
  for (const name of node('node:fs').readdirSync(home)) {
    const pid = Number(FOLDER.exec(name)?.[1])
    const path = pid && node('node:path').join(home, name)
    if (path && !isAlive(pid) && isPrivate(path)) removeFolder({ path })
  }
}

/** Nothing unless the token is well formed, and its folder is this user's alone. */
export function findFolder(token: string, home?: string): Folder | undefined {
  if (!TOKEN.test(token)) return undefined
  for (const each of new Set([home, node('node:os').tmpdir(), '/tmp'])) {
    const folder = each ? folderFor(token, each) : undefined
    if (folder && isPrivate(folder.path)) return folder
  }
  return undefined
}

/** A link is not followed. Windows has no such modes, and gives each user a temporary directory of their own. */
function isPrivate(path: string): boolean {
  const stats = node('node:fs').lstatSync(path, { throwIfNoEntry: false })
  if (!stats?.isDirectory()) return false
  return !process.getuid || (stats.uid === process.getuid() && (stats.mode & 0o077) === 0)
}

/** It lies in the folder itself, and is no link to a socket elsewhere. */
export function hasOwnSocket({ socket }: Folder): boolean {
  const stats = process.getuid && node('node:fs').lstatSync(socket, { throwIfNoEntry: false })
  return !process.getuid || (stats?.isSocket() === true && stats.uid === process.getuid())
}

/** An agent may be claiming a turn in it just then. */
export const removeFolder = ({ path }: Pick<Folder, 'path'>): void =>
  node('node:fs').rmSync(path, { recursive: true, force: true, maxRetries: 5, retryDelay: 1 })

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}

/** Of all the processes that a scope reaches, exactly one gets each turn of a rule. */
export function claimTurn({ path }: Folder, rule: number, turn: number): boolean {
  const fs = node('node:fs')
  try {
    fs.closeSync(fs.openSync(node('node:path').join(path, `${rule}.${turn}`), 'wx'))
    return true
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false
    throw error
  }
}
