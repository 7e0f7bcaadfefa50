#!/usr/bin/env node
import { EXIT_STATUS, reportError } from './exit-status.ts'
import { runCli } from './program.ts'

// A reader that has had enough, as in `| head`, takes nothing from the run or its exit status.
for (const stream of [process.stdout, process.stderr])
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') process.exitCode ||= EXIT_STATUS.inconclusive
  })

// Node's own status for a crash is 1, which here would say that an invariant was violated.
process.on('uncaughtException', (error) => process.exit(reportError(error, process)))

const status = await runCli(process.argv.slice(2), process)
if (status !== EXIT_STATUS.pass) process.exitCode = status
