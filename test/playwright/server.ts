// Takes the place of test/remote/src/server.ts. Most routes answer with `fee`, so each shows whose scope it ran in.
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import express from 'express'
import { mockable } from 'ts-mockable'
import * as Payments from './payments.js'

const fee = (cents = 1) => mockable(Payments).fee(Number(cents))

const app = express()
app.use((_, response, next) => (response.set('access-control-allow-origin', '*'), next()))
app.get('/', (_, response) => response.send('<a href="/fee" target="_blank">Open</a>'))
app.get('/fee', (request, response) => response.send(fee(request.query.cents)))
app.get('/charge', async (request, response) =>
  response.send(await mockable(Payments).charge(Number(request.query.cents ?? 1))),
)
app.all('/redirect', (request, response) => response.redirect(307, request.query.to))
app.get('/relay', async (request, response) => response.send(await (await fetch(request.query.to)).text()))
app.get('/login', (_, response) => response.cookie('session', 'ada').cookie('theme', 'dark').send('Hello'))
app.get('/cookies', (request, response) => response.send(`${fee()} with ${request.headers.cookie}`))
app.get('/worker.js', (_, response) =>
  response.type('js').send(`
    onmessage = ({ source }) => fetch('/fee').then((answer) => answer.text()).then((text) => (source ?? self).postMessage(text))`),
)
app.get('/upload', (_, response) =>
  response.send(
    '<form method="post" enctype="multipart/form-data"><input type="file" name="file"><button>Send</button>',
  ),
)
app.post('/upload', (request, response) => {
  let size = 0
  request.on('data', (chunk) => (size += chunk.length)).on('end', () => response.send(fee(size >> 20)))
})
// It never ends, so a client sees the events only if nothing on the way holds them back.
app.get('/events', (_, response) => {
  const timer = setInterval(() => response.write(`data: ${fee()}\n\n`), 20)
  response.type('text/event-stream').on('close', () => clearInterval(timer))
})

/** A WebSocket that answers each message with a short one. */
function upgrade({ headers }, socket) {
  const key = `${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`
  const accept = createHash('sha1').update(key).digest('base64')
  socket.write(
    `HTTP/1.1 101 OK\r\nupgrade: websocket\r\nconnection: upgrade\r\nsec-websocket-accept: ${accept}\r\n\r\n`,
  )
  socket.on('error', () => {})
  socket.on('data', ([first]) => {
    if (first !== 0x81) return socket.end()
    const text = Buffer.from(fee())
    socket.write(Buffer.from([0x81, text.length, ...text]))
  })
}

const servers = [0, 1].map(() => app.listen(0, '127.0.0.1').on('upgrade', upgrade))
await Promise.all(servers.map((server) => once(server, 'listening')))
console.log(`Listening on ${servers.map((server) => `http://127.0.0.1:${server.address().port}`).join(' ')} .`)
