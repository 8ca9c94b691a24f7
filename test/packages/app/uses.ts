// Code under test that leaves the work to packages. It has no marker, and `auto` does not name it.
import { execSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { S3 } from '@aws-sdk/client-s3'
import { Command } from 'commander'
import dayjs from 'dayjs'
import dotenv from 'dotenv'
import glob from 'fast-glob'
import fse from 'fs-extra'
import jwt from 'jsonwebtoken'
import debounce from 'lodash/debounce.js'
import { debounceTime, Subject } from 'rxjs'

export const remove = (path) => fse.remove(path)
export const list = (cwd) => glob('*', { cwd })
export const today = () => dayjs().toISOString().slice(0, 10)
export const autosave = (save) => debounce(save, 60_000)
export const sign = () => jwt.sign({}, 'secret', { expiresIn: 60 })
export const verify = (token) => jwt.verify(token, 'secret')
export const loadVariables = (path) => dotenv.config({ path, quiet: true })

export function search(onTerm) {
  const terms = new Subject()
  terms.pipe(debounceTime(60_000)).subscribe(onTerm)
  return terms
}

export const parse = (args) =>
  new Command()
    .configureOutput({ writeErr() {} })
    .requiredOption('--name <name>')
    .parse(args, { from: 'user' })

export function discard(endpoint) {
  const credentials = { accessKeyId: 'dummy', secretAccessKey: 'dummy' }
  const s3 = new S3({ endpoint, region: 'us-east-1', credentials, forcePathStyle: true })
  return s3.deleteObject({ Bucket: 'photos', Key: 'cat.png' }).finally(() => s3.destroy())
}

export const own = {
  read: (path) => readFileSync(path, 'utf8'),
  now: () => [Date.now(), new Date().getTime()],
  variable: (name) => process.env[name],
  variables: () => ({ ...process.env }),
  // Jest's `process.env` is a copy, which Node does not give to a child by default.
  inChild: (name) => String(execSync(`echo $${name}`, process.env.JEST_WORKER_ID && { env: process.env })).trim(),
  platform: () => process.platform,
  roll: () => Math.random(),
  get: async (url) => (await fetch(url)).text(),
  warn: () => console.warn(),
}
