#!/usr/bin/env node
import { CannotJudgeError } from '../../base/errors.ts'
import { fileErrorReason } from '../../base/text-file.ts'
import { EXIT_STATUS, reportError } from './exit-status.ts'
import { runCli } from './program.ts'

let hasLostOutput = false
// A reader that has had enough, as in `| head`, takes nothing from the run or its exit status.
for (const stream of [process.stdout, process.stderr])
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE' || hasLostOutput) return
    hasLostOutput = true
    process.exitCode ||= reportError(
      new CannotJudgeError(`cannot write the output: ${fileErrorReason(error)}`),
      process,
    )
  })

// Node's own status for a crash is 1, which here would say that an invariant was violated.
process.on('uncaughtException', (error) => process.exit(reportError(error, process)))

const status = await runCli(process.argv.slice(2), process)
if (status !== EXIT_STATUS.pass) process.exitCode = status
