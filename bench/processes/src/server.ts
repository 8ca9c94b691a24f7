// A server that does next to nothing, so that whatever the agent adds shows in full.
import { AsyncLocalStorage } from 'node:async_hooks'
import { readdirSync } from 'node:fs'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import express from 'express'
import { mockable } from 'ts-mockable'
import * as Shop from './shop.js'

async function handle(request: IncomingMessage, response: ServerResponse) {
  response.end(request.url === '/fee' ? mockable(Shop).fee(1) : await mockable(Shop).charge(1))
}

const server = createServer({ keepAliveTimeout: 0 }, process.argv[2] === 'Express' ? express().use(handle) : handle)
server.listen(0, '127.0.0.1', () => process.send(server.address()))

const COMMANDS = {
  // Before Node 24, its first use slows every later promise and callback.
  useStorage: () => new AsyncLocalStorage().run(1, () => true),
  cpu: () => process.cpuUsage(),
  files: () => readdirSync('/dev/fd').length,
  memory: () => (gc(), process.memoryUsage()),
}
process.on('message', (name) => process.send(COMMANDS[name]())).on('disconnect', () => process.exit())
