import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, inject, onTestFinished } from 'vitest'
import { startProgram } from '../command.ts'
import { FOLDERS } from './folders.js'

export const SOURCES = Object.keys(FOLDERS)

export const projectOf = (source) => join(inject('installs'), FOLDERS[source])
export const packageOf = (source) => join(projectOf(source), 'node_modules/chainquake')

/** `npm run` puts the checkout's own programs on the PATH, and a user has none of them. */
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|VITEST|NODE_PATH)/.test(name))),
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
}

/** A new folder with these files, in the project that has the package from this source. */
export function folderIn(source, files = {}) {
  const cwd = mkdtempSync(join(projectOf(source), 'work-'))
  onTestFinished(() => rmSync(cwd, { recursive: true }))
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true })
    writeFileSync(join(cwd, name), text)
  }
  const run = (program, ...args) => startProgram(program, args, { cwd, env }).ended
  const chainquake = (...args) => run(join(projectOf(source), 'node_modules/.bin/chainquake'), ...args)
  const read = (name) => readFileSync(join(cwd, name), 'utf8')
  return {
    run,
    read,
    chainquake,
    /** Of a command that must end with this status, and is given an `--out`. */
    async reportOf(args, status = 0) {
      const end = await chainquake(...args, '--out', 'out')
      expect(end, end.stdout + end.stderr).toMatchObject({ status, stderr: expect.not.stringMatching(/error/i) })
      return JSON.parse(read('out/report.json'))
    },
  }
}
