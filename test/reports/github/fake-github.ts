import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'

export const TOKEN = 'ghs_0123456789abcdefghij'
export const BOT = 'github-actions[bot]'

/**
 * Pull request 7 of acme/client, as GitHub's REST documentation describes its comments. Each of `faults` is used once,
 * by the first request with its method; with `takesEffect` that request is carried out all the same.
 */
export async function fakeGitHub({ login = BOT, isReadOnly = false, comments = [] } = {}) {
  const github = {
    url: '',
    requests: [],
    faults: [],
    comments: [],
    writes: () => github.requests.filter((line) => !line.startsWith('GET')),
  }
  const add = (author, body) => {
    const id = 1000 + github.requests.length * 1000 + github.comments.length
    github.comments.push({ id, body, user: author && { login: author }, html_url: `https://github.test/comment/${id}` })
    return github.comments.at(-1)
  }
  for (const [author, body] of comments) add(author, body)
  const refusal = (status, message) => ({ status, json: { message } })
  const forbidden = refusal(403, 'Resource not accessible by integration')

  function answer({ method, headers }, { pathname, searchParams }, { body }) {
    if (headers.authorization?.split(' ')[1] !== TOKEN) return refusal(401, 'Bad credentials')
    if (pathname === '/api/user') return login.endsWith('[bot]') ? forbidden : { status: 200, json: { login } }
    const isThread = pathname === '/api/repos/acme/client/issues/7/comments'
    if (isThread && method === 'GET') {
      const [size, page] = [
        Math.min(100, Number(searchParams.get('per_page') ?? 30)),
        Number(searchParams.get('page') ?? 1),
      ]
      const link = `<${github.url}/repositories/1/issues/7/comments?per_page=${size}&page=${page + 1}>; rel="next"`
      return {
        status: 200,
        json: github.comments.slice((page - 1) * size, page * size),
        headers: page * size < github.comments.length ? { link } : {},
      }
    }
    const edited = github.comments.find(({ id }) => pathname === `/api/repos/acme/client/issues/comments/${id}`)
    if (!(isThread && method === 'POST') && !(edited && method === 'PATCH')) return refusal(404, 'Not Found')
    if (isReadOnly) return forbidden
    if ([...body].length > 65_536) return refusal(422, 'Validation Failed: body is too long')
    // A token with write access can edit anyone's comment.
    return edited ? { status: 200, json: Object.assign(edited, { body }) } : { status: 201, json: add(login, body) }
  }

  const server = createServer(async (request, response) => {
    const [url, json] = [new URL(request.url, github.url), JSON.parse((await text(request)) || '{}')]
    github.requests.push(`${request.method} ${url.pathname}${url.search}`)
    const index = github.faults.findIndex(({ method }) => method === request.method && url.pathname !== '/api/user')
    const [fault] = index < 0 ? [] : github.faults.splice(index, 1)
    fault?.before?.()
    const real = (!fault || fault.takesEffect) && answer(request, url, json)
    if (fault?.hangsUp) return request.socket.destroy()
    const {
      status,
      json: content,
      headers,
    } = fault?.status ? { json: { message: fault.message ?? 'Oops' }, ...fault } : real
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(content))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  github.url = `http://127.0.0.1:${server.address().port}/api`
  return github
}
