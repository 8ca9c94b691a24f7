import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { app } from './app.js'

const server = createServer(app).listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`)
})
