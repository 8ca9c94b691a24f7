// Runs the action in its arguments; or, with none, one for each line of input or each message.
import { createInterface } from 'node:readline'
import { parentPort } from 'node:worker_threads'
import { run } from './shop.js'

const [name, ...args] = process.argv.slice(2)
if (name) void run(name, args).then((result) => process.stdout.write(result, () => process.exit()))
else if (parentPort) parentPort.on('message', async (action) => parentPort.postMessage(await run(action, [1])))
else createInterface(process.stdin).on('line', async (action) => console.log(await run(action, [1])))
