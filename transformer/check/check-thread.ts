/** The other side of `ahead.ts`. */
import { parentPort, workerData } from 'node:worker_threads'
import { Project } from '../project/project.js'
import type { Task } from './ahead.js'
import { Checker } from './checker.js'

const { settings, root, tsconfig, file } = workerData as Task
parentPort?.postMessage(new Checker(new Project(settings, root, tsconfig)).checkAround(file))
