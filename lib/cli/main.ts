#!/usr/bin/env node
import { runProgram } from './program.js';
import { WORKER_FLAG } from './worker/protocol.js';
import { runWorker } from './worker/worker.js';

const args = process.argv.slice(2);
if (args[0] === WORKER_FLAG && process.send) runWorker();
else void runProgram(args).then((code) => (process.exitCode = code));
