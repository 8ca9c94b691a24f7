import express from 'express'
import { run, runUnguarded } from './shop.js'

const app = express()
// The action starts from the events of the body.
app.post('/run/:name', express.json(), async (request, response) =>
  response.send(await run(request.params.name, request.body)),
)
app.get(
  '/unguarded/:name',
  (request, response) =>
    void Promise.resolve()
      .then(() => runUnguarded(request.params.name, []))
      .then((text) => response.send(text)),
)
app.get('/headers', (request, response) => response.json([request.headers, request.rawHeaders]))
app.get('/redirect', (request, response) => response.redirect(request.query.to))

const server = app.listen(0, '127.0.0.1', () => console.log(`Listening on http://127.0.0.1:${server.address().port} `))
