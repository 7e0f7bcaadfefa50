import { describe, expect, it } from 'vitest'
import { keepComment } from '../../../reports/github/comment.ts'
import { BOT, fakeGitHub, TOKEN } from './fake-github.ts'

const MARKER = '<!-- chainquake: default -->'

async function thread(options = {}) {
  const github = await fakeGitHub(options)
  const waits = []
  const post = (text, { number = 7, token = TOKEN, author = undefined } = {}) =>
    keepComment(
      { apiUrl: github.url, token, owner: 'acme', repo: 'client', number },
      { marker: MARKER, body: `${MARKER}\n${text}`, author, sleep: async (ms) => waits.push(ms), onWait: () => {} },
    )
  const bodies = () => github.comments.map(({ body }) => body.replace(`${MARKER}\n`, ''))
  return { github, waits, post, bodies }
}

describe('its own comment', () => {
  it.each([BOT, 'a-user'])('is made once and then updated, as %s', async (login) => {
    const { github, post, bodies } = await thread({ login })
    const outcomes = [await post('one'), await post('two'), await post('two')].map(({ outcome }) => outcome)
    expect(outcomes).toEqual(['created', 'updated', 'unchanged'])
    expect(bodies()).toEqual(['two'])
    expect(github.writes()).toHaveLength(2)
  })

  it('is found on the third page', async () => {
    const { github, post, bodies } = await thread({
      comments: [...new Array(230).fill(['a-user', 'hello']), [BOT, `${MARKER}\r\nold`]],
    })
    await post('new')
    expect(bodies().slice(229)).toEqual(['hello', 'new'])
    expect(github.requests.filter((line) => line.includes('page='))).toHaveLength(3)
  })

  it("is never another author's, another suite's, or one that only quotes the marker", async () => {
    const comments = [
      ['a-user', `${MARKER}\nnew`],
      ['other[bot]', `${MARKER}\nb`],
      [null, `${MARKER}\nc`],
      [BOT, `<!-- chainquake: pos -->\n${MARKER}`],
    ]
    const { github, post } = await thread({ comments })
    await post('new')
    expect(github.comments.map(({ body }) => body)).toEqual([...comments.map(([, body]) => body), `${MARKER}\nnew`])
  })

  it('is made again if it is deleted between the look and the edit', async () => {
    const { github, post, bodies } = await thread({ comments: [[BOT, `${MARKER}\nold`]] })
    github.faults.push({ method: 'PATCH', takesEffect: true, before: () => github.comments.pop() })
    expect((await post('new')).outcome).toBe('created')
    expect(bodies()).toEqual(['new'])
  })

  it('needs the name of an app, and says which', async () => {
    const { post, bodies } = await thread({ login: 'my-app[bot]' })
    expect((await post('one')).strangeAuthor).toBe('my-app[bot]')
    await post('two', { author: 'my-app[bot]' })
    expect(bodies()).toEqual(['two'])
  })
})

describe('trouble that passes', () => {
  const spent = { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '1090', date: new Date(1_000_000).toUTCString() }
  it.each([
    ['429 with a time', { status: 429, headers: { 'retry-after': '17' } }, [17_000, 17_000]],
    ['403 with a time', { status: 403, headers: { 'retry-after': '3' } }, [3000, 3000]],
    ['the primary limit', { status: 403, headers: spent }, [91_000, 91_000]],
    ['a secondary limit', { status: 403, message: 'You have exceeded a secondary rate limit' }, [60_000, 120_000]],
    ['503', { status: 503 }, [1000, 2000]],
    ['a lost connection', { hangsUp: true }, [1000, 2000]],
  ])('waits out %s', async (_, fault, expected) => {
    const { github, waits, post, bodies } = await thread()
    github.faults.push({ method: 'GET', ...fault }, { method: 'POST', ...fault })
    await post('one')
    expect([waits, bodies()]).toEqual([expected, ['one']])
  })

  it.each([
    [BOT, { status: 502 }],
    [BOT, { hangsUp: true }],
    ['my-app[bot]', { status: 500 }],
  ])('does not post twice as %s when a post took effect and ended in %j', async (login, fault) => {
    const { github, post, bodies } = await thread({ login })
    github.faults.push({ method: 'POST', takesEffect: true, ...fault })
    expect((await post('one')).outcome).toBe('created')
    expect(bodies()).toEqual(['one'])
  })
})

describe('trouble that stays', () => {
  it('tells a read-only token from a rate limit', async () => {
    const { waits, post } = await thread({ isReadOnly: true })
    expect(await post('one')).toMatchObject({ outcome: 'forbidden', reason: 'Resource not accessible by integration' })
    expect(waits).toEqual([])
  })

  it('names a bad token, and a pull request that is not there', async () => {
    const { post } = await thread()
    await expect(post('a', { token: 'wrong' })).rejects.toMatchObject({
      name: 'InputError',
      message: 'GitHub does not accept the token',
    })
    await expect(post('a', { number: 8 })).rejects.toThrow('there is no pull request 8 of acme/client')
  })

  it('does not repeat what GitHub finds invalid', async () => {
    const { github, post } = await thread()
    await expect(post('x'.repeat(70_000))).rejects.toMatchObject({
      name: 'CannotJudgeError',
      details: [expect.stringContaining('too long')],
    })
    expect(github.writes()).toHaveLength(1)
  })

  it('gives up after six attempts, without repeating a token that the server echoes', async () => {
    const { github, waits, post } = await thread()
    github.faults.push(...new Array(9).fill({ method: 'GET', status: 500, message: `saw ${TOKEN}` }))
    await expect(post('a')).rejects.toMatchObject({
      message: expect.stringContaining('GitHub answered 500'),
      details: ['saw ***'],
    })
    expect(waits).toHaveLength(5)
  })

  it('does not wait for a day', async () => {
    const { github, post } = await thread()
    github.faults.push({ method: 'GET', status: 429, headers: { 'retry-after': '86400' } })
    await expect(post('a')).rejects.toThrow('GitHub answered 429')
  })
})
