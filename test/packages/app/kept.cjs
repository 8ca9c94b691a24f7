// The test installs this as a package. It keeps Node's functions as it loads, in every form that we know of.
/* eslint-disable @typescript-eslint/no-require-imports */
const cp = require('child_process')
const { Console } = require('console')
const fs = require('fs')
const { EventEmitter } = require('events')
const { PassThrough } = require('stream')
const { pipeline } = require('stream/promises')
const { callbackify, promisify } = require('util')

const { writeFileSync, WriteStream, createWriteStream } = fs
const promises = { ...require('node:fs/promises') }
const [clone, bound, promised] = [Object.create(fs), fs.writeFileSync.bind(fs), promisify(fs.writeFile)]
const viaCallback = callbackify(fs.promises.writeFile)
const fromProcess = process.getBuiltinModule('fs').appendFileSync
const closed = (stream) => new Promise((resolve, reject) => stream.on('error', reject).on('close', resolve).end('x'))

exports.writers = {
  destructured: (path) => writeFileSync(path, 'x'),
  inherited: (path) => clone.writeFileSync(path, 'x'),
  bound: (path) => bound(path, 'x'),
  promisified: (path) => promised(path, 'x'),
  callbackified: (path) => new Promise((resolve) => viaCallback(path, 'x', resolve)),
  spread: (path) => promises.writeFile(path, 'x'),
  handle: async (path) => (await promises.open(path, 'w')).close(),
  builtinModule: (path) => fromProcess(path, 'x'),
  stream: (path) => closed(createWriteStream(path)),
  streamClass: (path) => closed(new WriteStream(path)),
  reaction: (path) => Promise.resolve(path).then(promises.mkdir),
  listener: (path) => new EventEmitter().on('write', writeFileSync).emit('write', path, 'x'),
  mapped: (path) => [path].map(fs.mkdirSync.bind(null, path, {})),
  callback: (path) => new Promise((resolve) => fs.stat('.', fs.writeFile.bind(null, path, 'x', {}, resolve))),
  event: (path) => closed(new PassThrough().resume().on('end', writeFileSync.bind(null, path, 'x'))),
  evaluated: (path) => new Function('fs', 'path', `fs.writeFileSync(path, 'x')`)(fs, path),
  piped: (path) => pipeline(['x'], createWriteStream(path)),
  console: (path) => {
    const stream = createWriteStream(path)
    new Console(stream).log('x')
    return closed(stream)
  },
  tick: (path) => new Promise((resolve) => (process.nextTick(writeFileSync, path, 'x'), process.nextTick(resolve))),
  timer: (path) =>
    new Promise((resolve) => (setTimeout(writeFileSync.bind(null, path), 1, 'x'), setTimeout(resolve, 1))),
}

const { execSync, spawn, ChildProcess } = cp
const [exec, execFile] = [promisify(cp.exec), promisify(cp.execFile)]
const exited = (child) => new Promise((resolve) => child.on('exit', resolve))

exports.starters = {
  sync: (path) => execSync(`touch ${path}`),
  spawn: (path) => exited(spawn('touch', [path])),
  exec: (path) => exec(`touch ${path}`),
  execFile: (path) => execFile('touch', [path]),
  class(path) {
    const child = new ChildProcess()
    child.spawn({ file: 'touch', args: ['touch', path], envPairs: [`PATH=${process.env.PATH}`] })
    return exited(child)
  },
}

const { env } = process
const { now } = Date
exports.variable = (name) => env[name]
exports.now = () => now()
