import { EventEmitter } from 'node:events'
import { constants } from 'node:os'
import { expect, it } from 'vitest'
import { listen } from '../../../../nodes/client/host/listen.ts'

it("says why a port cannot be had in the system's words, with an IPv6 address in brackets", async () => {
  const denial = Object.assign(new Error('listen EACCES: permission denied ::1:80'), { errno: -constants.errno.EACCES })
  const server = new EventEmitter()
  server.listen = () => {
    queueMicrotask(() => server.emit('error', denial))
    return server
  }
  await expect(listen(server, 'serve RPC', { bindAddress: '::1', port: 80 })).rejects.toMatchObject({
    name: 'InputError',
    message: 'cannot serve RPC on [::1]:80: permission denied',
  })
})
