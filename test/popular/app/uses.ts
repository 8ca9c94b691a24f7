// Code under test that leaves the work to widely used packages. It has no marker.
import spawn from 'cross-spawn'
import createDebug from 'debug'
import { execa, execaSync } from 'execa'
import got from 'got'
import { Redis } from 'ioredis'
import ky from 'ky'
import { LRUCache } from 'lru-cache'
import { nanoid } from 'nanoid'
import { nanoid as weakId } from 'nanoid/non-secure'
import nodeFetch from 'node-fetch'
import PQueue from 'p-queue'
import retry from 'p-retry'
import pino from 'pino'
import { createElement } from 'react'
import { renderToStaticMarkup } from 'react-dom/server'
import { rimraf, rimrafSync } from 'rimraf'
import { v4, v7 } from 'uuid'
import winston from 'winston'

export const post = (url) => ky.post(url, { json: { item: 'tea' } }).text()

export const getters = {
  got: (url) => got(url, { retry: { limit: 0 } }).text(),
  'node-fetch': async (url) => (await nodeFetch(url)).text(),
}

export const starters = {
  execa: (path) => execa('touch', [path]),
  execaSync: (path) => execaSync('touch', [path]),
  'cross-spawn': (path) => new Promise((resolve) => spawn('touch', [path]).on('exit', resolve)),
  'cross-spawn, sync': (path) => spawn.sync('touch', [path]),
}

export const removers = { rimraf, rimrafSync, manual: rimraf.manual, glob: (path) => rimraf(path, { glob: true }) }

export const loggers = {
  pino(path) {
    pino({ timestamp: pino.stdTimeFunctions.isoTime }, pino.destination({ dest: path, sync: true })).info('sold')
  },
  winston(filename) {
    const { combine, timestamp, json } = winston.format
    const file = new winston.transports.File({ filename })
    const logger = winston.createLogger({ format: combine(timestamp(), json()), transports: [file] })
    return new Promise((resolve) => file.on('open', () => (file.on('finish', resolve), logger.info('sold').end())))
  },
}

export function debugLine(text) {
  const debug = createDebug('shop')
  debug.enabled = true
  debug(text)
}

export const connect = (port) =>
  new Redis({ host: '127.0.0.1', port, lazyConnect: true, retryStrategy: () => 60_000 }).on('error', () => {})

export const persist = (work) => retry(work, { retries: 2, minTimeout: 60_000 })
export const throttled = () => new PQueue({ interval: 60_000, intervalCap: 1 })
export const cache = () => new LRUCache({ max: 10, ttl: 60_000 })
export const ids = { nanoid, weakId, v4, v7 }

/** React complains of a list with no keys, once for each kind of parent. */
export const renderList = (tag) => renderToStaticMarkup(createElement(tag, null, [createElement('li')]))
