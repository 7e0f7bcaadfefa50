#!/usr/bin/env node
import { CannotJudgeError, InputError } from '../../base/errors.ts'
import { fileErrorReason } from '../../base/text-file.ts'
import { listChoices } from '../../base/wording.ts'
import { importedModules } from '../extensions/imported.ts'
import { explainUncaught } from '../extensions/uncaught.ts'
import { EXIT_STATUS, reportError } from './exit-status.ts'
import { runCli } from './program.ts'

const LINGER_MS_MAX = 1000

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

let hasStatus = false

// Node's own status for a crash is 1, which here would say that an invariant was violated.
process.on('uncaughtException', (error) => {
  hasStatus = true
  process.exit(reportError(explainUncaught(error) ?? error, process))
})

// A module that calls `process.exit(0)` would pass for a run that passed.
process.on('exit', () => {
  if (hasStatus || importedModules.size === 0) return
  const details = [`look for process.exit, or an await that never ends, in ${listChoices([...importedModules])}`]
  process.exitCode = reportError(new InputError('a module ended the command before it was done', { details }), process)
})

const status = await runCli(process.argv.slice(2), process)
hasStatus = true
if (status !== EXIT_STATUS.pass) process.exitCode = status

// A timer or a socket that a module has left open would keep the process for good.
if (importedModules.size > 0) {
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((flushed) => stream.write('', flushed))),
  )
  setTimeout(() => process.exit(), LINGER_MS_MAX).unref()
}
