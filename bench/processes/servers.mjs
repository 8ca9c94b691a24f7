import { fork } from 'node:child_process'
import { once } from 'node:events'
import { Agent, get } from 'node:http'

/** It ends with this process. */
export async function start(kind, { hasAgent }) {
  const execArgv = ['--expose-gc', ...(hasAgent ? ['--import', 'ts-mockable/agent'] : [])]
  const child = fork('out/server.js', [kind], { execArgv })
  const next = async () => (await once(child, 'message'))[0]
  const { port } = await next()
  const agent = new Agent({ keepAlive: true })
  const command = (name) => (child.send(name), next())
  return {
    command,
    /** In milliseconds, of all its threads. */
    cpu: () => command('cpu').then(({ user, system }) => (user + system) / 1000),
    /** Gives the milliseconds that the request took. */
    time: (path, expected, headers) =>
      new Promise((resolve, reject) => {
        const began = performance.now()
        get({ host: '127.0.0.1', port, path, headers, agent }, (response) => {
          let body = ''
          response.on('data', (chunk) => (body += chunk))
          response.on('end', () =>
            body === expected ? resolve(performance.now() - began) : reject(new Error(`${path} gave: ${body}`)),
          )
        }).on('error', reject)
      }),
    stop: () => (agent.destroy(), child.disconnect(), once(child, 'exit')),
  }
}
