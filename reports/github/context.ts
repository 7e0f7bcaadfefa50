import { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import { readJsonFile } from '../../base/text-file.ts'

/** Each overrides its variable. */
export interface GitHubFlags {
  token?: string
  repository?: string
  pr?: string
  apiUrl?: string
  serverUrl?: string
  runId?: string
}

export interface PullRequest {
  apiUrl: string
  token: string
  owner: string
  repo: string
  number: number
}

const numbered = z.object({ number: z.int().min(1) })
const event = z.object({
  pull_request: numbered.optional(),
  issue: numbered.extend({ pull_request: z.unknown().optional() }).optional(),
  workflow_run: z.object({ pull_requests: z.array(numbered) }).optional(),
})

// Throughout, an empty value is an absent one: that is what a workflow makes of an unset expression.

export function tokenOf(flags: GitHubFlags, env: NodeJS.ProcessEnv): string | undefined {
  return flags.token?.trim() || env.GITHUB_TOKEN?.trim() || undefined
}

/** Throws `InputError`. */
export function pullRequestOf(flags: GitHubFlags, env: NodeJS.ProcessEnv): PullRequest {
  const token = tokenOf(flags, env)
  if (!token) throw new InputError('there is no token: set GITHUB_TOKEN, or see the comment with --dry-run')
  if (!/^[\x21-\x7e]+$/.test(token)) throw new InputError('the token has a character that no token has')
  const repository = repositoryOf(flags, env)
  if (!repository) throw new InputError('there is no repository: set GITHUB_REPOSITORY or --repository')
  const apiUrl = webAddress('the API URL', flags.apiUrl || env.GITHUB_API_URL || 'https://api.github.com')
  return { apiUrl, token, ...repository, number: numberOf(flags, env) }
}

/** Undefined outside a workflow. */
export function runUrlOf(flags: GitHubFlags, env: NodeJS.ProcessEnv): URL | undefined {
  const [repository, id] = [repositoryOf(flags, env), flags.runId || env.GITHUB_RUN_ID]
  if (!repository || !id) return undefined
  if (!/^\d+$/.test(id)) throw new InputError(`the run id "${id}" is no number`)
  const server = webAddress('the server URL', flags.serverUrl || env.GITHUB_SERVER_URL || 'https://github.com')
  return new URL(`${server}/${repository.owner}/${repository.repo}/actions/runs/${id}`)
}

function repositoryOf(flags: GitHubFlags, env: NodeJS.ProcessEnv): { owner: string; repo: string } | undefined {
  const text = flags.repository || env.GITHUB_REPOSITORY
  if (!text) return undefined
  const [, owner, repo] = /^([\w-]+)\/(?!\.\.?$)([\w.-]+)$/.exec(text) ?? []
  if (!owner || !repo) throw new InputError(`the repository "${text}" is not of the form owner/name`)
  return { owner, repo }
}

function numberOf(flags: GitHubFlags, env: NodeJS.ProcessEnv): number {
  const text = (flags.pr || env.GITHUB_PR_NUMBER)?.trim()
  if (text && /^[1-9]\d{0,9}$/.test(text)) return Number(text)
  if (text) throw new InputError(`"${text}" is not the number of a pull request`)
  const path = env.GITHUB_EVENT_PATH
  const { pull_request, issue, workflow_run } = (path && event.safeParse(readJsonFile(path)).data) || {}
  const found = pull_request ?? (issue?.pull_request ? issue : workflow_run?.pull_requests[0])
  if (found) return found.number
  throw new InputError(`${path ? 'the event names' : 'there is'} no pull request: set GITHUB_PR_NUMBER or --pr`)
}

/** The text is never echoed, since it may hold a password. */
function webAddress(what: string, text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (!url || !/^https?:$/.test(url.protocol)) throw new InputError(`${what} is no http or https address`)
  if (url.username || url.password || url.search) throw new InputError(`${what} must have no credentials and no query`)
  return `${url.origin}${url.pathname}`.replace(/\/+$/, '')
}
