import { Octokit } from '@octokit/core'
import { RequestError } from '@octokit/request-error'
import { z } from 'zod'
import { CannotJudgeError, InputError } from '../../base/errors.ts'
import { VERSION } from '../../base/package.ts'
import { clipped } from '../text.ts'
import type { PullRequest } from './context.ts'
import { isRateLimit, type Patience, patiently } from './patience.ts'

/** The author of what a workflow's own token writes. Such a token cannot ask who it is. */
const ACTIONS_LOGIN = 'github-actions[bot]'
const REQUEST_MS_MAX = 30_000
const COMMENTS = '/repos/{owner}/{repo}/issues/{issue_number}/comments'

const user = z.object({ login: z.string() })
const comment = z.object({
  id: z.number(),
  body: z.string().nullish(),
  html_url: z.string().optional(),
  user: user.nullish(),
})
type Comment = z.output<typeof comment>

interface Posting extends Patience {
  /** The first line of the body, by which the next run finds the comment. */
  marker: string
  body: string
  /** Whom the token writes as, where that is known. */
  author?: string
}

type Posted =
  /** With `strangeAuthor`, the next run will not know the comment for its own. */
  | { outcome: 'created' | 'updated' | 'unchanged'; url?: string; strangeAuthor?: string }
  | { outcome: 'forbidden'; reason: string }

/** Makes the one comment with this marker and author say `body`. Throws `InputError` or `CannotJudgeError`. */
export async function keepComment(pull: PullRequest, posting: Posting): Promise<Posted> {
  try {
    return await new Thread(pull, posting).keep()
  } catch (error) {
    if (!(error instanceof RequestError)) throw error
    const { status, response } = error
    // No cause is kept, since a request holds the token, and a proxy may echo it.
    const reason = clipped(error.message.replaceAll(pull.token, '***'), 300)
    const where = `pull request ${pull.number} of ${pull.owner}/${pull.repo}`
    if (status === 403 && !isRateLimit(error)) return { outcome: 'forbidden', reason }
    if (status === 401) throw new InputError('GitHub does not accept the token', { details: [reason] })
    if (status === 404 || status === 410) throw new InputError(`there is no ${where}, or the token cannot see it`)
    const answer = response ? `GitHub answered ${status}` : `${pull.apiUrl} did not answer`
    throw new CannotJudgeError(`cannot comment on ${where}: ${answer}`, { details: [reason] })
  }
}

class Thread {
  readonly #octokit: Octokit
  readonly #place: { owner: string; repo: string; issue_number: number }
  readonly #posting: Posting
  /** The ids of the marked comments when it first tried to make one. */
  #idsBefore?: Set<number>

  constructor({ apiUrl, token, owner, repo, number }: PullRequest, posting: Posting) {
    this.#octokit = new Octokit({
      auth: token,
      baseUrl: apiUrl,
      userAgent: `chainquake/${VERSION}`,
      request: { fetch: fetchWhole },
    })
    this.#place = { owner, repo, issue_number: number }
    this.#posting = posting
  }

  /** A write that failed may have taken effect, so each attempt begins by looking. */
  async keep(): Promise<Posted> {
    const author = this.#posting.author ?? (await patiently(() => this.#login(), this.#posting))
    return patiently(async () => {
      const { body, marker } = this.#posting
      const isOwn = (each: Comment) => each.user?.login.toLowerCase() === author.toLowerCase()
      const done = (outcome: 'created' | 'updated' | 'unchanged', written: Comment): Posted => ({
        outcome,
        url: written.html_url,
        strangeAuthor: isOwn(written) ? undefined : written.user?.login,
      })
      const marked = (await this.#list()).filter((each) => each.body?.split(/\r?\n/, 1)[0] === marker)
      const isCurrent = (each: Comment) => each.body?.trimEnd() === body.trimEnd()
      const landed = marked.findLast((each) => this.#idsBefore?.has(each.id) === false && isCurrent(each))
      if (landed) return done('created', landed)
      const own = marked.find(isOwn)
      if (own && isCurrent(own)) return done('unchanged', own)
      const updated = own && (await this.#update(own))
      if (updated) return done('updated', updated)
      this.#idsBefore ??= new Set(marked.map(({ id }) => id))
      return done('created', read(comment, await this.#octokit.request(`POST ${COMMENTS}`, { ...this.#place, body })))
    }, this.#posting)
  }

  async #login(): Promise<string> {
    try {
      return read(user, await this.#octokit.request('GET /user')).login
    } catch (error) {
      if (error instanceof RequestError && [403, 404].includes(error.status) && !isRateLimit(error))
        return ACTIONS_LOGIN
      throw error
    }
  }

  /** By number and not by the link's address, so that the token goes to no other host. */
  async #list(): Promise<Comment[]> {
    const comments: Comment[] = []
    for (let page = 1; ; page++) {
      const response = await this.#octokit.request(`GET ${COMMENTS}`, { ...this.#place, per_page: 100, page })
      const found = read(z.array(comment), response)
      comments.push(...found)
      if (found.length === 0 || !response.headers.link?.includes('rel="next"')) return comments
    }
  }

  /** Undefined if it has been deleted meanwhile. */
  async #update({ id }: Comment): Promise<Comment | undefined> {
    const { owner, repo } = this.#place
    const parameters = { owner, repo, comment_id: id, body: this.#posting.body }
    try {
      return read(
        comment,
        await this.#octokit.request('PATCH /repos/{owner}/{repo}/issues/comments/{comment_id}', parameters),
      )
    } catch (error) {
      if (error instanceof RequestError && error.status === 404) return undefined
      throw error
    }
  }
}

/** Octokit would take a body that breaks off for an empty one. */
async function fetchWhole(url: string, init: RequestInit): Promise<Response> {
  const response = await fetch(url, { ...init, signal: AbortSignal.timeout(REQUEST_MS_MAX) })
  await response.clone().arrayBuffer()
  return response
}

function read<Schema extends z.ZodType>(schema: Schema, response: { data: unknown; url: string }): z.output<Schema> {
  const { data, success } = schema.safeParse(response.data)
  if (!success) throw new CannotJudgeError(`${response.url} does not answer as GitHub's API does`)
  return data
}
